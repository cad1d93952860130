use super::*;

fn literal(diagrams: &Diagrams, level: Level) -> Bdd {
    diagrams.cube([(level, true)]).unwrap()
}

#[test]
#[should_panic(expected = "another family")]
fn operands_of_two_families_are_refused() {
    let [first, second] = [(); 2].map(|()| Diagrams::new(2, &Budget::unlimited()));
    drop(literal(&first, 0).and(&literal(&second, 1)));
}

#[test]
#[should_panic(expected = "another family")]
fn a_rule_of_another_family_is_refused() {
    let [first, second] = [(); 2].map(|()| Diagrams::new(2, &Budget::unlimited()));
    let part = literal(&second, 1);
    let rule = Rule { before: part.not().unwrap(), writes: part.clone(), after: part };
    drop(Saturation::new(&first, [rule]).image(&literal(&first, 0)));
}

/// The states whose upper half equals their lower half, shifted. It has over `2^half` nodes.
fn halves_agree(diagrams: &Diagrams, half: Level, shift: Level) -> Bdd {
    let agree = |level: Level| {
        let partner = half + (level + shift) % half;
        let both = |value| diagrams.cube([(level, value), (partner, value)]).unwrap();
        both(true).or(&both(false)).unwrap()
    };
    diagrams.all((0..half).map(agree)).unwrap()
}

#[test]
fn a_held_diagram_outlives_growth_and_collections() {
    let half = 15;
    let diagrams = Diagrams::new(2 * half, &Budget::unlimited());
    let held = halves_agree(&diagrams, half, 0);
    for shift in 1..half {
        assert_eq!(halves_agree(&diagrams, half, shift).count(), BigUint::from(1u32 << half));
    }
    assert!(diagrams.0.kernel.borrow().collections > 0);
    assert!(held == halves_agree(&diagrams, half, 0));
}

#[test]
fn a_loop_of_operators_that_take_no_step_is_cancelled_too() {
    let limits = crate::limits::Limits::default();
    let diagrams = Diagrams::new(2, &Budget::start(&limits));
    limits.cancel.store(true, std::sync::atomic::Ordering::Relaxed);
    assert!((0..10_000).any(|_| diagrams.cube([(0, true)]).is_err()));
}
