use std::collections::{BTreeSet, HashMap};

use crate::harness::*;

const ISLANDS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/frequencies/islands");

/// The frequency of each link.
fn plan(output: &str) -> HashMap<&str, &str> {
    let cells = output.split("\n\n").next().unwrap().split_whitespace().skip(1);
    cells.map(|cell| cell.split_once(':').unwrap()).collect()
}

/// Checks the printed plan, and returns the name in `cst.txt` of each wish that it breaks.
pub fn broken(folder: &str, output: &str) -> Vec<String> {
    let plan = plan(output);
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

/// The total cost of a plan that keeps every wish, how many frequencies it uses, and the largest.
fn by_aim(folder: &str) -> [usize; 3] {
    let output = run("frequencies", &[folder, "--seconds", "30"]);
    assert_eq!(broken(folder, &output), [""; 0]);
    let used: BTreeSet<_> = plan(&output).into_values().map(number).collect();
    [total(&output).0, used.len(), *used.last().unwrap()]
}

/// A copy of the network in `folder`, with another `cst.txt`.
fn asking(folder: &str, copy: &str, objective: &str) -> String {
    for file in ["dom.txt", "var.txt", "ctr.txt"] {
        scratch(&format!("{copy}/{file}"), read(&format!("{folder}/{file}")));
    }
    scratch(&format!("{copy}/cst.txt"), objective).replace("cst.txt", "")
}

#[test]
fn the_objective_in_the_file_is_the_total_cost() {
    let chain = case("fewest-frequencies");
    assert_eq!(by_aim(&chain)[..2], [2, 2]);
    let result = |objective| by_aim(&asking(&chain, "aim", objective));
    for fewest in [
        "The number of constraints is 3.\nThe objective is minimising the number of frequencies.",
        "Objective: if there are several solutions, take the minimum\nnumber of values.\n\
         If there is none, minimize the cost.\na1 = 10",
    ] {
        assert_eq!(result(fewest)[..2], [2, 2], "{fewest}");
    }
    for lowest in [
        "Objective: minimize the largest assigned value.",
        "The number of constraints is 3\nThe objective is minimising the maximum frequency.",
    ] {
        let [total, _, largest] = result(lowest);
        assert_eq!([total, largest], [30, 30], "{lowest}");
    }
    for span in ["Objective: minimise the span.", "The objective is minimising the frequency span."]
    {
        assert_eq!(result(span)[0], 20, "{span}");
    }
    assert_eq!(result("The objective is minimising the violation of the constraints.")[0], 0);
}

#[test]
fn an_objective_is_never_dropped_in_silence() {
    for unknown in
        ["Objective: minimise the sum of the frequencies.", "Maximise the number of frequencies."]
    {
        let message = refusal("frequencies", &[&asking(ISLANDS, "unknown", unknown)]);
        assert!(message.contains("cst.txt:1: the objective is not understood"), "{message}");
    }
    let output = run("frequencies", &[&asking(ISLANDS, "crowded", "Use the fewest frequencies.")]);
    assert!(output.contains("the number of frequencies counts only if every wish is kept"));
    assert_eq!(total(&output), (3, true));
}

#[test]
#[ignore = "needs the public instances"]
fn public_instances() {
    assert_eq!(by_levels(&public("celar/scen09")), [9, 59, 59, 81]);
    assert_eq!(by_weights(&public("celar/graph05")), 221);
    assert_eq!(by_weights(&public("celar/CELAR6-SUB0")), 159);
    for (name, fewest) in [("scen02", 14), ("scen03", 14), ("scen11", 22)] {
        assert_eq!(by_aim(&public(&format!("celar/{name}")))[..2], [fewest, fewest], "{name}");
    }
}
