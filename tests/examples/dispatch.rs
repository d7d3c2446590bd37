use std::collections::HashMap;

use crate::harness::*;

/// By name: x, y, demand, ready time, due date and service time.
type Sites<'a> = HashMap<&'a str, [f64; 6]>;
/// The stops of a van from the depot and back, each with its time in tenths.
type Round<'a> = Vec<(&'a str, usize)>;

fn tenths(units: f64) -> usize {
    (10.0 * units + 1e-9) as usize
}

fn sites(instance: &str) -> Sites<'_> {
    let rows = words(instance).into_iter().skip(6);
    rows.map(|row| (row[0], std::array::from_fn(|i| row[i + 1].parse().unwrap()))).collect()
}

/// By the number of the van.
fn rounds(output: &str) -> HashMap<&str, Round<'_>> {
    let lines = words(output).into_iter().filter(|line| line[0] == "van" && line[2] == "(load");
    let rounds = lines.map(|line| {
        let stops = line[6..].iter().map(|stop| stop.split_once('@').unwrap());
        (line[1], stops.map(|(name, time)| (name, tenths(time.parse().unwrap()))).collect())
    });
    rounds.collect()
}

/// Checks the printed plan and its last line, and returns the cost and the visits that it misses.
fn check<'a>(instance: &'a str, output: &str) -> (usize, Vec<&'a str>) {
    let (lines, sites, rounds) = (words(instance), sites(instance), rounds(output));
    let (vans, capacity, depot) = (number(lines[3][0]), number(lines[3][1]), lines[6][0]);
    let mut missed: Vec<_> = lines[7..].iter().map(|row| row[0]).collect();
    let mut cost = 0;
    for (van, round) in &rounds {
        assert!((1..=vans).contains(&number(van)));
        let [(first, left), visits @ .., (last, _)] = &round[..] else { panic!("{round:?}") };
        assert_eq!((*first, *last), (depot, depot));
        assert!(*left >= tenths(sites[depot][3]));
        assert!(visits.iter().map(|visit| sites[visit.0][2]).sum::<f64>() <= capacity as f64);
        for (name, _) in visits {
            missed.remove(missed.iter().position(|it| it == name).expect("one visit each"));
        }
        for leg in round.windows(2) {
            let (from, to) = (sites[leg[0].0], sites[leg[1].0]);
            let distance = tenths((from[0] - to[0]).hypot(from[1] - to[1]));
            assert_eq!(leg[1].1, tenths(to[3]).max(leg[0].1 + tenths(from[5]) + distance));
            assert!(leg[1].1 <= tenths(to[4]), "{leg:?} is late");
            cost += distance;
        }
    }
    assert_eq!(output.trim_end().lines().last().unwrap(), format!("total cost {cost}"));
    assert!(output.contains(&format!("wishes given up: {}\n", missed.len())));
    (cost, missed)
}

/// Checks that each leg that had begun by `now` stays, and that no other begins before then.
fn check_past(instance: &str, before: &str, after: &str, now: usize) {
    let sites = sites(instance);
    let begun = |output: &str| {
        let mut begun = Vec::new();
        for (van, round) in rounds(output) {
            let legs = round.windows(2).filter(|leg| leg[0].1 + tenths(sites[leg[0].0][5]) < now);
            begun.extend(legs.map(|leg| format!("{van} {leg:?}")));
        }
        begun.sort();
        begun
    };
    assert!(!begun(before).is_empty());
    assert_eq!(begun(before), begun(after));
}

#[test]
fn each_plan_of_the_day_costs_what_is_printed_and_keeps_the_past() {
    let town = source("dispatch/town.txt");
    let with_call = format!("{town}florist 46 28 5 70 100 10\n");
    let output = run("dispatch", &[]);
    let [morning, call, breakdown] = output.split("\nNews at ").collect::<Vec<_>>()[..] else {
        panic!("{output}")
    };
    // The optimum, by exhaustive search.
    assert_eq!(check(&town, morning), (2226, vec![]));

    assert!(call.starts_with("45.0: the florist phones"));
    assert_eq!(check(&with_call, call).1, [""; 0]);
    check_past(&with_call, morning, call, 450);

    assert!(breakdown.starts_with("75.0: van "));
    assert_eq!(check(&with_call, breakdown).1, ["farm"]);
    check_past(&with_call, call, breakdown, 750);
    let van = words(breakdown)[0][2];
    let towed = &rounds(breakdown)[van];
    assert_eq!(towed[towed.len() - 2].0, "florist");
    assert!(breakdown.contains(&format!("  van {van} has broken down (required")));
}

/// Two visits lie together, 5 from the depot.
fn pair(name: &str, fleet: &str, depot_closes: usize, east: &str) -> (usize, usize) {
    let instance = format!(
        "Pair\nVEHICLE\nNUMBER CAPACITY\n{fleet}\nCUSTOMER\nCUST NO.\n\
         0 0 0 0 0 {depot_closes} 0\n1 3 4 6 0 5 2\n2 3 4 {east}\n"
    );
    let (cost, missed) = check(&instance, &run("dispatch", &[&scratch(name, &instance)]));
    (cost, missed.len())
}

#[test]
fn capacities_windows_and_the_end_of_the_day_all_bind() {
    assert_eq!(pair("pair/fits.txt", "2 10", 14, "4 0 7 2"), (100, 0));
    assert_eq!(pair("pair/heavy.txt", "2 10", 14, "5 0 7 2"), (200, 0));
    assert_eq!(pair("pair/early.txt", "2 10", 14, "4 0 6 2"), (200, 0));
    assert_eq!(pair("pair/short.txt", "2 10", 13, "4 0 7 2"), (200, 0));
    assert_eq!(pair("pair/alone.txt", "1 10", 14, "5 0 7 2"), (100, 1));
    assert_eq!(pair("pair/huge.txt", "2 10", 14, "11 0 7 2"), (100, 1));
}

#[test]
fn a_name_may_begin_with_a_hash() {
    let text = "Pair\nVEHICLE\nNUMBER CAPACITY\n1 9\nCUSTOMER\nCUST NO.\n0 0 0 0 0 99 0\n#comment\n\
                # 7 1 1 1 0 99 0\n1 3 4 1 0 99 0\n#12 6 8 1 0 99 0\n";
    let output = run("dispatch", &[&scratch("hash.txt", text)]);
    assert!(output.contains("#12") && output.ends_with("total cost 200\n"), "{output}");
}

#[test]
fn a_missed_visit_is_explained_van_by_van() {
    let output = run("dispatch", &[&case("vans-full.txt"), "--seconds", "1"]);
    for van in 1..=3 {
        assert!(output.contains(&format!(": van {van} has room (required")), "{output}");
    }
    assert!(output.contains(") by 10\n") && !output.contains("present values"), "{output}");
}

#[test]
fn vrplib_and_li_and_lim() {
    let cost = |path: &str| run("dispatch", &[path]).lines().last().unwrap().to_owned();
    assert_eq!(cost(&case("road.vrp")), "total cost 30");
    let timed = read(&case("road.vrp"))
        .replace("EOF", "TIME_WINDOW_SECTION\n1 0 5\n2 0 99\n3 0 10\n4 0 99\nEOF");
    let timed = scratch("timed.vrp", timed.replace("CAPACITY : 10", "CAPACITY : 20"));
    assert_eq!(cost(&timed), "total cost 300");
    assert_eq!(cost(&case("pickups.txt")), "total cost 22000");
}

#[test]
fn what_those_formats_do_not_say_is_refused() {
    for (file, good, bad, message) in [
        ("road.vrp", "EUC_2D", "EXPLICIT", ":5: `EDGE_WEIGHT_TYPE` must be EUC_2D"),
        ("road.vrp", "TYPE : CVRP", "DISTANCE : 20", ":2: `DISTANCE` is not read"),
        ("road.vrp", "4 6\n", "", "`DEMAND_SECTION` has no row for node 4"),
        ("road.vrp", "2\n-1", "2\n1\n-1", "must have just one depot"),
        ("pickups.txt", "0 99 0 1 0", "0 99 0 3 0", ":3: `2` must name this customer in turn"),
        ("pickups.txt", "0 99 0 0 2", "0 99 0 0 9", ":3: the customer `9` is not declared"),
    ] {
        let printed = refusal("dispatch", &[&scratch(file, read(&case(file)).replace(good, bad))]);
        assert!(printed.contains(message), "{printed}");
    }
}

#[test]
fn the_page_draws_each_plan_escapes_names_and_loads_nothing() {
    let path = scratch("day.html", "");
    let output = run("dispatch", &["--html", &path]);
    let page = read(&path);
    assert_eq!(page.matches("<svg").count(), 3);
    let legs = output.matches('@').count() - output.matches("(load").count();
    assert_eq!((page.matches("<path").count(), page.matches("class=missed").count()), (legs, 1));

    let town = source("dispatch/town.txt").replace("Morning", "<i>").replace("mill", "<i>&");
    run("dispatch", &[&scratch("marked.txt", town), "--html", &path]);
    let page = read(&path);
    assert!(page.contains("<title>&lt;i&gt;&amp;</title>"));
    for foreign in ["<i>", "src=", "href=", "url("] {
        assert!(!page.contains(foreign), "{foreign}");
    }
}

#[test]
#[ignore = "needs the public instances"]
fn public_instances() {
    for (name, published) in [("C101", 8273), ("R101", 16377), ("RC201", 12618)] {
        let path = public(&format!("solomon/{name}.txt"));
        let instance = read(&path);
        let (cost, missed) = check(&instance, &run("dispatch", &[&path, "--seconds", "30"]));
        println!("{name}: {cost}");
        assert!(missed.is_empty() && (published..=published * 103 / 100).contains(&cost));
    }
}
