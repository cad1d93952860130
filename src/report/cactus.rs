//! A cactus plot: for each series, how many models it solves within a time.

use std::fmt::Write;

use crate::formats::xml::escape;

const COLOURS: [&str; 6] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#000000"];
const DASHES: [&str; 3] = ["none", "7 4", "2 3"];
const LEFT: f64 = 70.0;
const TOP: f64 = 20.0;
const WIDTH: f64 = 460.0;
const HEIGHT: f64 = 320.0;

/// Each series is a name and the seconds of its solved rows.
pub fn to_svg(series: &[(String, Vec<f64>)]) -> String {
    let decades =
        || series.iter().flat_map(|(_, times)| times).map(|seconds| seconds.max(1e-4).log10());
    let lowest = decades().fold(-1.0, f64::min).floor();
    let highest = decades().fold(lowest + 1.0, f64::max).ceil();
    let most = series.iter().map(|(_, times)| times.len()).max().unwrap_or(0).max(1);
    let x = |solved: usize| LEFT + WIDTH * solved as f64 / most as f64;
    let y = |decade: f64| TOP + HEIGHT * (highest - decade) / (highest - lowest);
    let (bottom, right) = (TOP + HEIGHT, LEFT + WIDTH);
    let height = (bottom + 50.0).max(TOP + 20.0 * series.len() as f64 + 20.0);

    let mut out = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"820\" height=\"{height}\" font-family=\"sans-serif\" font-size=\"12\">\n\
         <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n\
         <text x=\"{}\" y=\"{}\" text-anchor=\"middle\">models solved</text>\n\
         <text transform=\"translate(16 {}) rotate(-90)\" text-anchor=\"middle\">seconds for each</text>\n",
        LEFT + WIDTH / 2.0,
        bottom + 38.0,
        TOP + HEIGHT / 2.0
    );
    for decade in lowest as i32..=highest as i32 {
        let (at, label) = (y(decade.into()), 10f64.powi(decade));
        let _ = writeln!(
            out,
            "<path d=\"M{LEFT} {at:.1}H{right}\" stroke=\"#ddd\"/><text x=\"{}\" y=\"{:.1}\" text-anchor=\"end\">{label}</text>",
            LEFT - 8.0,
            at + 4.0
        );
    }
    for solved in (0..=most).step_by(most.div_ceil(12)) {
        let _ = writeln!(
            out,
            "<text x=\"{:.1}\" y=\"{}\" text-anchor=\"middle\">{solved}</text>",
            x(solved),
            bottom + 18.0
        );
    }
    for (i, (name, times)) in series.iter().enumerate() {
        let colour = COLOURS[i % COLOURS.len()];
        let pen = format!(
            "fill=\"none\" stroke=\"{colour}\" stroke-width=\"2\" stroke-dasharray=\"{}\"",
            DASHES[i / COLOURS.len() % DASHES.len()]
        );
        let mut times = times.clone();
        times.sort_by(f64::total_cmp);
        let mut points = String::new();
        for (solved, seconds) in (1..).zip(times) {
            let (x, y) = (x(solved), y(seconds.max(1e-4).log10()));
            let _ = write!(points, "{x:.1},{y:.1} ");
            let _ =
                writeln!(out, "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"2.5\" fill=\"{colour}\"/>");
        }
        let row = TOP + 10.0 + 20.0 * i as f64;
        let _ = writeln!(out, "<polyline points=\"{points}\" {pen}/>");
        let _ = writeln!(
            out,
            "<path d=\"M{} {row}h30\" {pen}/><text x=\"{}\" y=\"{}\">{}</text>",
            right + 24.0,
            right + 62.0,
            row + 4.0,
            escape(name)
        );
    }
    out + "</svg>\n"
}
