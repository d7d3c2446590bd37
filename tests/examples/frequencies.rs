use std::collections::HashMap;

use crate::harness::*;

const ISLANDS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/frequencies/islands");

/// Checks the printed plan, and returns the name in `cst.txt` of each wish that it breaks.
pub fn broken(folder: &str, output: &str) -> Vec<String> {
    let cells = output.split("\n\n").next().unwrap().split_whitespace().skip(1);
    let plan: HashMap<&str, &str> = cells.map(|cell| cell.split_once(':').unwrap()).collect();
    let [bands, links, gaps] = ["dom", "var", "ctr"].map(|f| read(&format!("{folder}/{f}.txt")));
    let (bands, mut broken) = (words(&bands), Vec::new());
    for link in words(&links) {
        assert!(bands.iter().any(|band| band[0] == link[1] && band[2..].contains(&plan[link[0]])));
        if link.len() == 4 && plan[link[0]] != link[2] {
            broken.push(format!("b{}", link[3]));
        }
    }
    for gap in words(&gaps) {
        let distance = number(plan[gap[0]]).abs_diff(number(plan[gap[1]]));
        if !if gap[3] == "=" { distance == number(gap[4]) } else { distance > number(gap[4]) } {
            broken.push(format!("a{}", gap.get(5).unwrap_or(&"0")));
        }
    }
    assert!(!broken.iter().any(|name| name.ends_with('0')), "a required constraint is broken");
    broken
}

/// The proved cost on each level.
fn by_levels(folder: &str) -> [usize; 4] {
    let output = run("frequencies", &[folder]);
    let broken = broken(folder, &output);
    assert_eq!(total(&output), (broken.len(), true));
    ['1', '2', '3', '4'].map(|level| {
        let cost = broken.iter().filter(|name| name.ends_with(level)).count();
        assert!(output.contains(&format!("level {level} costs {cost}\n")));
        cost
    })
}

/// The proved weighted cost.
fn by_weights(folder: &str) -> usize {
    let output = run("frequencies", &[folder, "--weights"]);
    let weights = read(&format!("{folder}/cst.txt"));
    let weights = words(&weights);
    let weight = |name: &String| number(weights.iter().find(|line| line[0] == name).unwrap()[2]);
    let cost = broken(folder, &output).iter().map(weight).sum();
    assert_eq!(total(&output), (cost, true));
    cost
}

#[test]
fn the_islands_cost_what_is_printed() {
    assert_eq!(run("frequencies", &[]), run("frequencies", &[ISLANDS]));
    // The optima, by exhaustive search.
    assert_eq!(by_levels(ISLANDS), [0, 1, 1, 1]);
    assert_eq!(by_weights(ISLANDS), 20);
}

#[test]
#[ignore = "needs the public instances"]
fn public_instances() {
    assert_eq!(by_levels(&public("celar/scen09")), [9, 59, 59, 81]);
    assert_eq!(by_weights(&public("celar/graph05")), 221);
    assert_eq!(by_weights(&public("celar/CELAR6-SUB0")), 159);
}
