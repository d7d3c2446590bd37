use std::collections::BTreeSet;

use crate::harness::*;

/// Course, room, day, period.
type Lecture<'a> = (&'a str, &'a str, usize, usize);

/// The rows under a heading of the instance.
fn rows<'a>(lines: &'a [Vec<&'a str>], heading: &'a str) -> impl Iterator<Item = &'a Vec<&'a str>> {
    let rows = lines.iter().skip_while(move |line| line[0] != heading).skip(1);
    rows.take_while(|line| line.len() > 1)
}

/// Checks the competition's hard rules, and returns its cost.
fn cost(instance: &str, lectures: &BTreeSet<Lecture>) -> usize {
    let lines = words(instance);
    let section = |heading| rows(&lines, heading);
    let times_of = |courses: &[&str]| {
        let held = lectures.iter().filter(|lecture| courses.contains(&lecture.0));
        let times: BTreeSet<_> = held.clone().map(|lecture| (lecture.2, lecture.3)).collect();
        assert_eq!(times.len(), held.count(), "{courses:?} clash");
        times
    };
    let places: BTreeSet<_> = lectures.iter().map(|&(_, room, d, p)| (room, d, p)).collect();
    assert_eq!(places.len(), lectures.len(), "two lectures share a room");
    assert!(places.iter().all(|&(_, d, p)| d < number(lines[3][1]) && p < number(lines[4][1])));
    for closed in section("UNAVAILABILITY_CONSTRAINTS:") {
        assert!(!times_of(&closed[..1]).contains(&(number(closed[1]), number(closed[2]))));
    }

    let mut cost = 0;
    for course in section("COURSES:") {
        let colleagues = section("COURSES:").filter(|other| other[1] == course[1]);
        times_of(&colleagues.map(|other| other[0]).collect::<Vec<_>>());
        let own: Vec<_> = lectures.iter().filter(|lecture| lecture.0 == course[0]).collect();
        assert_eq!(own.len(), number(course[2]));
        for lecture in &own {
            let room = section("ROOMS:").find(|room| room[0] == lecture.1).unwrap();
            cost += number(course[4]).saturating_sub(number(room[1]));
        }
        let days: BTreeSet<_> = own.iter().map(|lecture| lecture.2).collect();
        let rooms: BTreeSet<_> = own.iter().map(|lecture| lecture.1).collect();
        cost += 5 * number(course[3]).saturating_sub(days.len()) + rooms.len().saturating_sub(1);
    }
    for curriculum in section("CURRICULA:") {
        let times = times_of(&curriculum[2..]);
        let alone =
            |a: &&(usize, usize)| !times.iter().any(|b| a.0 == b.0 && a.1.abs_diff(b.1) == 1);
        cost += 2 * times.iter().filter(alone).count();
    }
    cost
}

/// Whether the college has a plan in which nothing `is_barred` and all but `moves` of `lectures`
/// stay, found by trying them all. Only times matter, as a moved lecture can take any free room.
fn can_replan(
    lines: &[Vec<&str>],
    lectures: &[Lecture],
    moves: usize,
    is_barred: &dyn Fn(&Lecture) -> bool,
) -> bool {
    let teacher = |course| rows(lines, "COURSES:").find(|row| row[0] == course).unwrap()[1];
    let clash = |a, b| {
        teacher(a) == teacher(b)
            || rows(lines, "CURRICULA:").any(|row| row.contains(&a) && row.contains(&b))
    };
    let is_wrong = |&i: &usize| {
        let (course, _, day, period) = lectures[i];
        let together = |&j: &usize| j != i && (lectures[j].2, lectures[j].3) == (day, period);
        let others: Vec<_> = (0..lectures.len()).filter(together).collect();
        let mut closed = rows(lines, "UNAVAILABILITY_CONSTRAINTS:");
        is_barred(&lectures[i])
            || closed.any(|row| (row[0], number(row[1]), number(row[2])) == (course, day, period))
            || others.len() >= rows(lines, "ROOMS:").count()
            || others.iter().any(|&j| clash(course, lectures[j].0))
    };
    // Any repair moves a lecture out of the time of a wrong one.
    let Some(wrong) = (0..lectures.len()).find(is_wrong) else { return true };
    let time = |i: usize| (lectures[i].2, lectures[i].3);
    let mut movers = (0..lectures.len()).filter(|&i| time(i) == time(wrong));
    moves > 0
        && movers.any(|mover| {
            (0..15).any(|time| {
                let mut next = lectures.to_vec();
                (next[mover].2, next[mover].3) = (time / 3, time % 3);
                can_replan(lines, &next, moves - 1, is_barred)
            })
        })
}

fn from_file(text: &str) -> BTreeSet<Lecture<'_>> {
    words(text).iter().map(|line| (line[0], line[1], number(line[2]), number(line[3]))).collect()
}

fn from_grid(output: &str) -> BTreeSet<Lecture<'_>> {
    let grid = output.split("\n\n").find(|paragraph| paragraph.starts_with("period")).unwrap();
    let mut lectures = BTreeSet::new();
    for row in &words(grid)[1..] {
        let taken = row[2..].iter().enumerate().filter(|(_, course)| **course != ".");
        lectures.extend(taken.map(|(day, &course)| (course, row[1], day, number(row[0]) - 1)));
    }
    lectures
}

#[test]
fn both_plans_of_the_college_cost_what_is_printed() {
    let (college, out) = (source("timetable/college.ctt"), scratch("college.sol", ""));
    let output = run("timetable", &["--out", &out]);
    let (first, second) = output.split_once("\nNews: ").unwrap();
    let (before, after) = (from_grid(first), from_grid(second));
    assert_eq!(before, from_file(&read(&out)));
    assert_eq!(total(first), (cost(&college, &before), true));
    assert_eq!(total(second), (cost(&college, &after), true));
    assert!(first.contains("Ethics is spread over 2 days") && first.contains("ruled out by"));

    let news = &words(second)[0];
    let day = ["Mon.", "Tue.", "Wed.", "Thu.", "Fri."].iter().position(|day| news.contains(day));
    let is_cancelled = |lecture: &Lecture| {
        Some(lecture.2) == day && college.contains(&format!("{} {}", lecture.0, news[1]))
    };
    assert!(before.iter().any(is_cancelled) && !after.iter().any(is_cancelled));
    let moved = before.difference(&after).count();
    let (lines, before) = (words(&college), Vec::from_iter(before));
    let fewest = (0..).find(|&moves| can_replan(&lines, &before, moves, &is_cancelled));
    assert_eq!(Some(moved), fewest);
    assert_eq!(moved, number(news.last().unwrap()));
}

#[test]
fn the_page_escapes_names_and_loads_nothing() {
    let college = source("timetable/college.ctt");
    let marked = ["Hillside", "Ethics", "Hall"]
        .iter()
        .fold(college, |text, name| text.replace(name, &format!("<i>{name}&")));
    let page = scratch("marked.html", "");
    run("timetable", &[&scratch("marked.ctt", marked), "--html", &page]);
    let page = read(&page);
    assert!(page.contains("<summary>&lt;i&gt;Ethics&amp; is spread over 2 days"));
    assert_eq!(page.matches("<div").count(), 26);
    for foreign in ["<i>", "src=", "href=", "url("] {
        assert!(!page.contains(foreign), "{foreign}");
    }
}

#[test]
fn a_bad_destination_is_refused_and_nothing_is_overwritten() {
    let college = source("timetable/college.ctt");
    let (input, other) = (scratch("kept/college.ctt", &college), scratch("kept/other", "kept"));
    let folder = input.strip_suffix("college.ctt").unwrap();
    for (options, message) in [
        (&["--out", &format!("{folder}../kept/college.ctt")][..], "named twice"),
        (&["--out", &other, "--html", &other], "named twice"),
        (&["--html", folder], "it is a folder"),
        (&["--out", &format!("{folder}absent/week.sol")], "cannot write"),
    ] {
        let output = feed("timetable", &[&[input.as_str()], options].concat(), "");
        assert!(!output.success && output.out.is_empty(), "{options:?}");
        assert!(output.err.contains(message), "{}", output.err);
    }
    assert_eq!((read(&input), read(&other)), (college, "kept".to_owned()));
}

#[test]
fn an_extended_file_has_the_competitions_costs() {
    assert_eq!(total(&run("timetable", &[&case("extended.ectt")])), (0, true));
    // Neither the only room's being unsuitable nor the daily limit counts, but the seats do.
    let text = read(&case("extended.ectt"))
        .replace("Lectures: 1 2", "Lectures: 1 1")
        .replace("2 1 10 0", "2 1 23 1")
        .replace("RoomConstraints: 0", "RoomConstraints: 1");
    let unsuitable =
        |row| scratch("unsuitable.ectt", text.replace("END.", &format!("{row}\nEND.")));
    let output = run("timetable", &[&unsuitable("Latin A")]);
    assert_eq!((total(&output), cost(&text, &from_grid(&output))), ((6, true), 6));
    assert!(refusal("timetable", &[&unsuitable("Latin B")]).contains("`B` is not declared"));
}

#[test]
fn wanting_more_days_than_the_week_has_is_a_cost() {
    let path = case("min-days-over-days.ctt");
    let output = run("timetable", &[&path]);
    assert_eq!((total(&output), cost(&read(&path), &from_grid(&output))), ((5, true), 5));
}

#[test]
fn each_day_of_a_wide_week_is_a_table_that_can_wrap() {
    let page = scratch("wide.html", "");
    run("timetable", &[&case("days-hidden.ctt"), "--html", &page]);
    let page = read(&page);
    let days: Vec<_> = page.split("<table><caption>").skip(1).collect();
    assert_eq!(
        Vec::from_iter(days.iter().map(|day| &day[..3])),
        ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat"]
    );
    assert!(days.iter().all(|day| day.matches("<div").count() == 24));
}

#[test]
fn an_impossible_week_is_explained() {
    let college = source("timetable/college.ctt").replace("Visitor 2", "Visitor 4");
    let message = refusal("timetable", &[&scratch("impossible.ctt", college)]);
    assert!(message.contains("Ethics has 4 lectures"), "{message}");
}

#[test]
#[ignore = "needs the public instances"]
fn public_instances() {
    let any = usize::MAX;
    let names = ["toy", "comp11", "comp01", "comp02", "comp04", "comp05", "comp07"];
    for (name, target) in names.into_iter().zip([0, 0, 10, any, any, any, any]) {
        let path = public(&format!("itc2007/{name}.ctt"));
        let output = run("timetable", &[&path, "--seconds", "30"]);
        println!("{name}: {}", output.lines().last().unwrap());
        assert_eq!(total(&output).0, cost(&read(&path), &from_grid(&output)));
        assert!(total(&output).0 <= target);
    }
}
