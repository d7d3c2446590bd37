use std::collections::BTreeMap;

use crate::harness::*;

struct Line {
    guests: usize,
    hours: std::ops::Range<usize>,
    room: String,
}

/// The bookings of the last `show`, whose costs are checked against the seats of the rooms.
fn judge(output: &str, seats: &BTreeMap<String, usize>) -> BTreeMap<String, Line> {
    let lines = words(output);
    let (shown, costs) = lines.split_at(lines.len() - 2);
    let shown = shown.iter().rev().take_while(|words| words.get(2) == Some(&"guests"));
    let read = |words: &Vec<&str>| {
        let hours = number(words[4])..number(words[6].trim_end_matches(','));
        (
            words[0].trim_end_matches(':').to_owned(),
            Line { guests: number(words[1]), hours, room: words[7].into() },
        )
    };
    let bookings: BTreeMap<_, _> = shown.map(read).collect();
    let (waiting, placed): (Vec<_>, Vec<_>) =
        bookings.values().partition(|it| it.room == "waiting");
    for (place, a) in placed.iter().enumerate() {
        assert!(
            placed[..place]
                .iter()
                .all(|b| a.room != b.room || !a.hours.clone().any(|it| b.hours.contains(&it)))
        );
    }
    assert_eq!(number(costs[0][0]), waiting.iter().map(|it| it.guests).sum::<usize>());
    let empty =
        placed.iter().map(|it| seats[&it.room].checked_sub(it.guests).expect("the guests fit"));
    assert_eq!(total(output), (empty.sum(), true));
    bookings
}

fn seats(commands: &str) -> BTreeMap<String, usize> {
    words(commands)
        .iter()
        .filter(|it| it[0] == "room")
        .map(|it| (it[1].into(), number(it[2])))
        .collect()
}

fn state(name: &str) -> String {
    let file = scratch(name, "");
    std::fs::remove_file(&file).unwrap();
    file
}

#[test]
fn the_built_in_day() {
    let output = run("bookings", &[]);
    judge(&output, &seats(&source("bookings/day.txt")));
    expect_test::expect![[r#"
        > room attic 4
        > room study 8
        > book standup 6 9 10
        standup: study
        > book interview 3 9 12
        interview: attic
        > book audit 7 9 11
        audit: study
        standup: study -> waiting
        > why standup
        standup has a room (level 1, weight 6, examples/bookings/model.rs:76) is ruled out by:
          audit and standup overlap (required, examples/bookings/model.rs:71)
          audit has a room (level 1, weight 7, examples/bookings/model.rs:76)
        > room hall 30
        standup: waiting -> hall
        > book launch 25 10 13
        launch: hall
        > now 9
        > book retro 8 11 12
        retro: study
        > close study
        retro: study -> waiting
        > cancel launch
        retro: waiting -> hall
        launch: gone
        > show
        audit: 7 guests from 9 to 11, study (pinned)
        interview: 3 guests from 9 to 12, attic (pinned)
        retro: 8 guests from 11 to 12, hall
        standup: 6 guests from 9 to 10, hall (pinned)
        0 guests are waiting
        total cost 48 (optimal)
    "#]]
    .assert_eq(&output);
}

#[test]
fn what_has_begun_stays_through_any_commands_and_restarts() {
    let (file, mut random) = (state("long.json"), fastrand::Rng::with_seed(1));
    let (mut all, mut begun) = (String::new(), BTreeMap::new());
    for hour in (0..60).step_by(4) {
        let mut commands = format!("room r{hour} {}\n", random.usize(4..12));
        for booking in 0..4 {
            let from = hour + random.usize(1..8);
            commands += &format!(
                "book b{hour}-{booking} {} {from} {}\n",
                random.usize(1..10),
                from + random.usize(1..5)
            );
        }
        if hour >= 8 {
            commands += &format!("close r{}\ncancel b{hour}-1\n", hour - 8);
        }
        commands += &format!("now {}\nshow\n", hour + 4);
        all += &commands;
        let output = feed("bookings", &["--state", &file], &commands);
        assert!(output.success && !output.out.contains("no longer fits"), "{}", output.err);
        let bookings = judge(&output.out, &seats(&all));
        assert!(bookings.values().all(|it| it.hours.end + 24 > hour + 4));
        for (name, it) in bookings.into_iter().filter(|it| it.1.hours.start <= hour + 4) {
            assert_eq!(*begun.entry(name).or_insert(it.room.clone()), it.room);
        }
    }
    assert!(begun.values().filter(|room| *room != "waiting").count() > 15);
    let restarted = feed("bookings", &["--state", &file], "").out;
    assert!(restarted.starts_with("taken up") && restarted.lines().count() == 1, "{restarted}");
}

#[test]
fn a_bad_command_or_a_failed_save_changes_nothing() {
    let file = state("failing.json");
    let commands = "room a 4\nbook x 2 1 3\nbook x 1 5 6\nbook y 2 3 3\nclose b\nnow -1\nshow";
    let output = feed("bookings", &["--state", &file], commands);
    assert!(!output.success && output.err.contains("4 commands refused"), "{}", output.err);
    let saved = read(&file);

    let draft = format!("{file}.new");
    std::fs::create_dir_all(&draft).unwrap();
    let output = feed("bookings", &["--state", &file], "cancel x\nshow");
    std::fs::remove_dir(draft).unwrap();
    assert!(output.err.contains("cannot save"), "{}", output.err);
    assert_eq!(read(&file), saved);
}

#[test]
fn a_truncated_or_foreign_file_is_refused_and_left_as_it_is() {
    let file = state("truncated.json");
    assert!(feed("bookings", &["--state", &file], "room a 4\nbook x 2 1 3").success);
    let whole = read(&file);
    for content in [&whole[..whole.len() / 2], "", "[1]", r#"{"commands": [], "plan": {}}"#] {
        std::fs::write(&file, content).unwrap();
        assert!(refusal("bookings", &["--state", &file]).contains("cannot start from"));
        assert_eq!(read(&file), content);
    }
}
