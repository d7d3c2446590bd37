//! Files as people save them give the same result, and broken ones a message with file and line.

use crate::harness::*;

const FILES: [(&str, &str); 4] = [
    ("dispatch", "town.txt"),
    ("timetable", "college.ctt"),
    ("roster", "ward.txt"),
    ("configurator", "bicycle.xml"),
];
const ISLANDS: [&str; 4] = ["dom.txt", "var.txt", "ctr.txt", "cst.txt"];

fn variants(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let keywords =
        ["VEHICLE", "SECTION_STAFF", "COURSES", "END.", "supports", "variable", "scope=", "a2 ="];
    let flip = |word: &str| match word.to_lowercase() {
        lower if lower == word => word.to_uppercase(),
        lower => lower,
    };
    let spaced = |line: &str| match line.contains(['<', ':']) {
        true => format!("\t{line} \n\n"),
        false => format!("\t{}\t\n \n", line.replace(' ', "\t").replace(',', " ,\t")),
    };
    vec![
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        format!("{marked}\0").into(),
        text.lines().map(spaced).collect::<String>().into(),
        keywords.iter().fold(text.replace('\n', "\r"), |text, k| text.replace(k, &flip(k))).into(),
    ]
}

#[test]
fn files_as_people_save_them() {
    for (example, file) in FILES {
        let text = source(&format!("{example}/{file}"));
        let result = |bytes: &[u8]| feed(example, &[&scratch(file, bytes)], "show");
        let expected = result(text.as_bytes()).out;
        for (number, variant) in variants(&text).iter().enumerate() {
            let output = result(variant);
            assert!(output.success, "{file}, variant {number}: {}", output.err);
            assert_eq!(output.out, expected, "{file}, variant {number}");
        }
    }
}

#[test]
fn blank_lines_and_comments_in_xml_keep_the_line_numbers() {
    let bicycle = source("configurator/bicycle.xml").replace("20 26", "20 <!--\n--> 26");
    let text = format!("\n\t<?xml version=\"1.0\"?>\n{bicycle}");
    let output = feed("configurator", &[&scratch("declared.xml", &text)], "show");
    assert_eq!(output.out, feed("configurator", &[], "show").out, "{}", output.err);
    let message = refusal("configurator", &[&scratch("declared.xml", text.replace("> 26", "> x"))]);
    assert!(message.contains("declared.xml:7: "), "{message}");
}

#[test]
fn catalogues_with_tagged_values_or_a_doctype() {
    for file in ["tagged-tuples.xml", "tagged-domain.xml", "doctype.xml"] {
        let output = feed("configurator", &[&case(file)], "show rack\npick roof 1\nshow rack");
        let racks: Vec<_> = output.out.lines().filter(|line| line.starts_with("rack")).collect();
        assert_eq!(racks, ["rack: 0 1", "rack: 0"], "{file}: {}", output.err);
    }
}

#[test]
fn catalogues_with_a_predicate_or_wrong_counts() {
    let message = |file| refusal("configurator", &[&case(file)]);
    assert!(message("predicate.xml").contains(":5: <predicates> in <instance> is not read"));
    assert!(message("wrong-counts.xml").contains(":8: `nbConstraints` says 4, but the count is 1"));
}

#[test]
fn commands_as_people_save_them() {
    let commands = "pick folding 1\nwhy tyre 55\nshow\n";
    let expected = feed("configurator", &[], commands).out;
    for (number, variant) in variants(commands).iter().enumerate() {
        let output = feed("configurator", &[], variant);
        assert_eq!((&output.out, output.success), (&expected, true), "variant {number}");
    }
}

#[test]
fn folders_as_people_save_them() {
    let expected = run("frequencies", &["--weights"]);
    let variants = ISLANDS.map(|file| variants(&source(&format!("frequencies/islands/{file}"))));
    for number in 0..variants[0].len() {
        let mut path = String::new();
        for (file, variants) in ISLANDS.iter().zip(&variants) {
            path = scratch(&format!("saved/{}", file.to_uppercase()), &variants[number]);
        }
        let folder = path.strip_suffix("CST.TXT").unwrap();
        assert_eq!(run("frequencies", &[folder, "--weights"]), expected, "variant {number}");
    }
}

/// Replaces the first `good` in a built-in file, and expects `message` about that line.
fn spoil(example: &str, file: &str, good: &str, bad: &[u8], message: &str) {
    let text = source(&format!("{example}/{file}"));
    let (before, after) = text.split_once(good).unwrap();
    let path =
        scratch(&format!("spoilt/{file}"), [before.as_bytes(), bad, after.as_bytes()].concat());
    let printed = match file.strip_prefix("islands/") {
        Some(name) => refusal(example, &[path.strip_suffix(name).unwrap(), "--weights"]),
        None => refusal(example, &[&path]),
    };
    scratch(&format!("spoilt/{file}"), &text);
    let place = format!("{file}:{}: ", before.matches('\n').count() + 1);
    assert!(printed.contains(&place) && printed.contains(message), "{place}{message}: {printed}");
}

#[test]
fn broken_files() {
    let college = |good, bad, message| spoil("timetable", "college.ctt", good, bad, message);
    college("Days: 5", b"Days: 0", "from 1 to");
    college("Days: 5", b"Days: 20000", "from 1 to 366");
    college("Periods_per_day: 3", b"Periods_per_day: 20000", "from 1 to 288");
    college("Rooms: 3", b"Halls: 3", "expected `Rooms`");
    college("Lab 60", b"Lab 6O", "not `6O`");
    college("Lab 60", b"Hall 60", "`Hall` is declared twice");
    college("Lab 60", b"Lab 60 2", "unexpected `2`");
    college("Attic", b"Ath\xe9n\xe9e", "save the file as UTF-8");
    college("Algebra 4 2", b"Algebra 5 2", "the day must be");
    college("Algebra 4 2", b"Geometry 4 2", "`Geometry` is not declared");
    college("Mechanics Optics", b"Optics Optics", "listed twice");
    college("2\n\nEND.", b"2", "ends before END");

    let ward = |good, bad, message| spoil("roster", "ward.txt", good, bad, message);
    ward("SECTION_DAYS_OFF", b"SECTION_HOLIDAYS", "expected one of");
    ward("L,480,E", b"L,480,N", "`N` is not declared");
    ward("E=5|L=2", b"E=5|L", "is missing");
    ward("Senior,6", b"Senior,7", "from 0 to 6");
    ward("0,E,2,100,1", b"0,E,-2,100,1", "not `-2`");
    ward("3,L,1,100,1", b"3,E,1,100,1", "the cover of E on day 3 is given twice");
    ward("\n6,L,1,100,1", b"", "ends before the cover of L on day 6");
    ward("5,L,1,100,1\n", b"", "the cover of L on day 5 has no row");

    let town = |good, bad, message| spoil("dispatch", "town.txt", good, bad, message);
    town("VEHICLE", b"FLEET", "expected `VEHICLE`");
    town("3       60", b"0 60", "the number of vans must be");
    town("mill ", b"farm 1 1 1 1 1\n", "the service time is missing");
    town("chapel", b"mill", "`mill` is declared twice");
    town("150         190", b"150 140", "the due date must be a whole number from 150");
    town("depot     30       25       0", b"depot 30 25 5", "the first row is the depot");

    let bicycle = |good, bad, message| spoil("configurator", "bicycle.xml", good, bad, message);
    bicycle("0 250", b"0..2000000000", "over 100000 values");
    bicycle("1 20|", b"1|", "must have 2 values");
    bicycle("0 55 22|", b"0 55 x|", "found `x`");
    bicycle("|250 55 8", b"|250 55", "the row `250 55` must have 3 values");
    bicycle("26 28", b"28..26", "the range `28..26` is empty");
    bicycle("<instance>", b"instance", "not well-formed XML");
    bicycle("\"belt gears\"", b"\"belt gear\"", "`gear` is not declared");
    bicycle("</variables>", b"</variable>", "expected");
    bicycle("<domains>", b"<domains nbDomains='6'>", "`nbDomains` says 6, but the count is 5");
    bicycle("\"watts\"", b"'watts' nbValues='3'", "`nbValues` says 3, but the count is 2");
    bicycle("\"frames\"", b"'frames' nbTuples='2'", "`nbTuples` says 2, but the count is 3");
    bicycle("scope=", b"arity='3' scope=", "`arity` says 3, but the count is 2");
    bicycle("<constraint name", b"<rule name", "<rule> in <constraints> is not read");
    bicycle(
        "reference=\"rims\"",
        b"reference='global:allDifferent'",
        "`global:allDifferent` is not read",
    );
    bicycle("1 22<", b"<tuple><i>1</i><nil/></tuple><", "<nil> in <tuple> is not read");
    bicycle("1 22<", b"<tuple><i>1</i></tuple><", "must have 2 values");
    bicycle("1 22<", b"<tuple/><", "<tuple> is empty");

    for file in ISLANDS {
        scratch(&format!("spoilt/islands/{file}"), source(&format!("frequencies/islands/{file}")));
    }
    spoil("frequencies", "islands/dom.txt", "2 4", b"2 5", "expected 5 frequencies");
    spoil("frequencies", "islands/var.txt", "7 2", b"7 3", "the band 3 is not declared");
    spoil("frequencies", "islands/ctr.txt", "2 7 C >", b"2 7 C <", "expected `=` or `>`");
    spoil("frequencies", "islands/cst.txt", "a2 = 20", b"a2 = 2,0", "not `2,0`");
}

#[test]
fn missing_and_empty_files() {
    for (example, file) in FILES {
        assert!(refusal(example, &["nowhere"]).contains("cannot read nowhere"));
        let empty = scratch(&format!("empty/{file}"), "");
        assert!(refusal(example, &[&empty]).contains(&format!("{file}:1: the file is empty")));
    }
    for empty in ISLANDS {
        let paths = ISLANDS.map(|file| {
            let text = source(&format!("frequencies/islands/{file}"));
            scratch(&format!("empty/{file}"), if file == empty { "" } else { &text })
        });
        let message =
            refusal("frequencies", &[paths[0].strip_suffix("dom.txt").unwrap(), "--weights"]);
        assert!(message.contains(&format!("{empty}:1: the file is empty")), "{message}");
    }
}
