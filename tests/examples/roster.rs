use std::collections::HashMap;

use crate::harness::*;

/// Checks the printed roster against the hard rules, and returns its cost.
fn cost(instance: &str, output: &str) -> usize {
    let section = |name: &str| -> Vec<Vec<&str>> {
        let rest = instance.split(&format!("SECTION_{name}\n")).nth(1).unwrap();
        let rows = rest.split("SECTION_").next().unwrap().lines();
        let rows = rows.filter(|row| !row.is_empty() && !row.starts_with('#'));
        rows.map(|row| row.split(',').collect()).collect()
    };
    let grid = words(output.split("\n\n").next().unwrap());
    let roster: HashMap<&str, &[&str]> = grid[2..].iter().map(|row| (row[0], &row[1..])).collect();
    let shifts = section("SHIFTS");
    let shift = |name: &str| shifts.iter().find(|shift| shift[0] == name);

    for nurse in section("STAFF") {
        let days = roster[nurse[0]];
        let limits: Vec<usize> = nurse[2..].iter().map(|limit| number(limit)).collect();
        let [most, least, longest, shortest, rest, weekends] = limits[..] else { panic!() };
        assert_eq!(days.len(), number(section("HORIZON")[0][0]));
        for (name, quota) in nurse[1].split('|').map(|quota| quota.split_once('=').unwrap()) {
            assert!(days.iter().filter(|&&day| day == name).count() <= number(quota));
        }
        let minutes: usize = days.iter().filter_map(|day| shift(day)).map(|s| number(s[1])).sum();
        assert!((least..=most).contains(&minutes));
        for pair in days.windows(2) {
            assert!(shift(pair[0]).is_none_or(|s| s[2].split('|').all(|banned| banned != pair[1])));
        }
        let runs: Vec<_> = days.chunk_by(|a, b| (*a == ".") == (*b == ".")).collect();
        for (place, run) in runs.iter().enumerate() {
            let inner = place > 0 && place + 1 < runs.len();
            assert!(run[0] == "." || run.len() <= longest);
            assert!(!inner || run.len() >= if run[0] == "." { rest } else { shortest });
        }
        assert!(days.chunks(7).filter(|week| week[5..] != [".", "."]).count() <= weekends);
    }
    for off in section("DAYS_OFF") {
        assert!(off[1..].iter().all(|day| roster[off[0]][number(day)] == "."));
    }

    let mut cost = 0;
    for (name, wanted) in [("SHIFT_ON_REQUESTS", true), ("SHIFT_OFF_REQUESTS", false)] {
        let denied = |row: &Vec<&str>| (roster[row[0]][number(row[1])] == row[2]) != wanted;
        cost += section(name).into_iter().filter(denied).map(|row| number(row[3])).sum::<usize>();
    }
    for cover in section("COVER") {
        let present = roster.values().filter(|days| days[number(cover[0])] == cover[1]).count();
        cost += number(cover[2]).saturating_sub(present) * number(cover[3]);
        cost += present.saturating_sub(number(cover[2])) * number(cover[4]);
    }
    cost
}

#[test]
fn the_ward_costs_what_is_printed() {
    let output = run("roster", &[]);
    assert_eq!(total(&output), (cost(&source("roster/ward.txt"), &output), true));
    assert!(output.contains("Student works 0 weekends at most"));
}

#[test]
fn the_file_has_the_printed_roster_and_no_formula() {
    let ward = source("roster/ward.txt").replace("Senior", "=1+1").replace("Junior", "Jo\"e");
    let out = scratch("roster.csv", "");
    let output = run("roster", &[&scratch("formula.txt", ward), "--out", &out]);
    let (grid, file) = (words(output.split("\n\n").next().unwrap()), read(&out));
    let rows = Vec::from_iter(file.lines().map(|row| Vec::from_iter(row.split(','))));
    assert_eq!((rows.len(), &rows[0][..2], rows[0].len()), (6, &["name", "day 0"][..], 8));
    assert_eq!([rows[1][0], rows[2][0], rows[3][0]], ["'=1+1", "\"Jo\"\"e\"", "Student"]);
    for (printed, written) in grid[2..].iter().zip(&rows[1..]) {
        assert_eq!(
            Vec::from_iter(printed[1..].iter().map(|it| it.trim_matches('.'))),
            written[1..]
        );
    }
}

#[test]
#[ignore = "needs the public instances"]
fn public_instances() {
    for instance in [1, 2, 3, 8] {
        let path = public(&format!("nurse/Instance{instance}.txt"));
        let output = run("roster", &[&path, "--seconds", "30"]);
        println!("Instance{instance}: {}", output.lines().last().unwrap());
        assert_eq!(total(&output).0, cost(&read(&path), &output));
        assert!(instance != 1 || total(&output) == (607, true));
    }
}
