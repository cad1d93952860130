//! Prints the median seconds of some small calls, for `calls.py` to set beside Python's.
//! Its arguments are the folder of the examples, and how often to make each call.

use std::time::Instant;

use cliffedge::{Analysis, At, Bad, Method, Model, Options, Result, Solver};

fn median(repeats: usize, call: impl Fn() -> Result<()>) -> Result<f64> {
    let timed = |_| {
        let began = Instant::now();
        call().map(|()| began.elapsed().as_secs_f64())
    };
    let mut seconds = (0..repeats).map(timed).collect::<Result<Vec<_>>>()?;
    seconds.sort_by(f64::total_cmp);
    Ok(seconds[repeats / 2])
}

fn main() -> Result<()> {
    let arguments: Vec<_> = std::env::args().collect();
    let (folder, repeats) = (&arguments[1], arguments[2].parse().expect("a number of calls"));
    let net = Model::load(format!("{folder}/fig_running.ll"), None)?;
    let cell = Model::load(format!("{folder}/cell_fate.bnet"), None)?;
    let of_the_net = |solver| {
        let mut options = Options::default();
        options.solver = Some(solver);
        Analysis::new(&net, &Bad::new().marking("p8"), &options)
    };
    let of_the_cell = || {
        let started = cell.clone().with_init("TNF=1,ATP=1,cIAP=1")?;
        Analysis::new(&started, &Bad::new().phenotype("C3=1"), &Options::default())
    };
    let seconds = [
        median(repeats, || of_the_net(Solver::Sat)?.check(At::Start).map(drop))?,
        median(repeats, || of_the_net(Solver::Sat)?.doom(Method::Complete).map(drop))?,
        median(repeats, || of_the_net(Solver::Asp)?.doom(Method::Complete).map(drop))?,
        median(repeats, || of_the_cell()?.basin().map(drop))?,
    ];
    println!("{}", serde_json::json!(seconds));
    Ok(())
}
