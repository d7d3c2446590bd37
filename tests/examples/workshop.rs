//! The workshop: each printed plan is checked against the tables, and its cost worked out again.

use std::collections::BTreeMap;

use crate::harness::{feed, read, refusal, run, scratch, source, total};

const DAY: i64 = 24 * 60;

#[derive(Clone, Debug, PartialEq)]
struct Bar {
    machine: String,
    order: String,
    work: String,
    start: i64,
    end: i64,
}

fn time(text: &str) -> i64 {
    let numbers = Vec::from_iter(text.split([' ', ':']).filter_map(|it| it.parse::<i64>().ok()));
    match numbers[..] {
        [day, hour, minute] => (day - 1) * DAY + 60 * hour + minute,
        [hour, minute] => 60 * hour + minute,
        _ => numbers[0],
    }
}

/// Each plan that is printed, with its cost.
fn plans(output: &str) -> Vec<(Vec<Bar>, i64)> {
    let (mut plans, mut bars, mut machine) = (Vec::new(), Vec::new(), "");
    for line in output.lines() {
        if let Some((period, name)) = line.strip_prefix("  ").and_then(|it| it.split_once("  ")) {
            let ((start, end), (order, work)) =
                (period.split_once(" to ").unwrap(), name.rsplit_once(" (").unwrap());
            let [machine, order, work] =
                [machine, order, work.trim_end_matches(')')].map(String::from);
            bars.push(Bar { machine, order, work, start: time(start), end: time(end) });
        } else if line.starts_with("total cost") {
            plans.push((std::mem::take(&mut bars), total(line).0 as i64));
        } else {
            machine = line;
        }
    }
    plans
}

/// The rows of one of the example's own tables. Only a first cell is ever quoted there.
fn rows(file: &str) -> Vec<Vec<String>> {
    let (text, width) =
        (source(&format!("workshop/{file}")), if file == "machines.csv" { 5 } else { 7 });
    let cells = |line: &str| {
        Vec::from_iter(line.rsplitn(width, ',').map(|it| it.replace('"', "")))
            .into_iter()
            .rev()
            .collect()
    };
    text.lines().skip(1).map(cells).collect()
}

/// The weighted minutes late of a plan for the joinery, which must keep its rules.
fn lateness(bars: &[Bar], orders: &[Vec<String>]) -> i64 {
    let (mut families, mut cost) = (BTreeMap::new(), 0);
    for steps in orders.chunk_by(|_, next| next[0].is_empty()) {
        let mut ready = 0;
        for step in steps {
            let bar = bars.iter().find(|it| it.order == steps[0][0] && it.work == step[5]).unwrap();
            assert!(bar.start >= ready && bar.end - bar.start == time(&step[6]), "{bar:?}");
            ready = bar.end;
        }
        families.insert(&steps[0][0], &steps[0][1]);
        cost +=
            time(&steps[0][4]) * (ready - time(&format!("{} {}", steps[0][2], steps[0][3]))).max(0);
    }
    for machine in rows("machines.csv") {
        let queue = Vec::from_iter(bars.iter().filter(|it| it.machine == machine[0]));
        for bar in &queue {
            let midnight = bar.start / DAY * DAY;
            assert!(
                bar.work == machine[1]
                    && midnight + time(&machine[3]) <= bar.start
                    && bar.end <= midnight + time(&machine[4])
            );
        }
        for pair in queue.windows(2) {
            let changeover = machine[2].parse().unwrap_or(0)
                * i64::from(families[&pair[0].order] != families[&pair[1].order]);
            assert!(pair[0].end + changeover <= pair[1].start, "{pair:?}");
        }
    }
    assert_eq!(bars.len(), orders.len());
    cost
}

#[test]
fn the_joinery_takes_a_rush_order_and_a_breakdown() {
    let page = scratch("workshop.html", "");
    let output = run("workshop", &["--html", &page, "--seconds", "600"]);
    let (plans, first) = (plans(&output), rows("orders.csv"));
    let all = [first.clone(), rows("rush.csv")].concat();
    assert_eq!(
        Vec::from_iter(
            plans
                .iter()
                .zip([&first, &all, &all])
                .map(|(plan, orders)| lateness(&plan.0, orders) - plan.1)
        ),
        [0; 3]
    );

    let begun = |plan: usize| Vec::from_iter(plans[plan].0.iter().filter(|it| it.start < 600));
    let is_spared = |it: &&Bar| it.machine != "router 2" || it.end <= 600 || it.start >= 840;
    assert_eq!(begun(0), begun(1));
    assert_eq!(Vec::from_iter(begun(1).into_iter().filter(is_spared)), begun(2));
    assert!(plans[2].0.iter().all(|it| is_spared(&it)));

    let page = read(&page);
    assert_eq!(
        page.matches("<rect class=step").count() + page.matches("<rect class='step").count(),
        first.len() + 2 * all.len()
    );
    assert!(
        plans[2].1 > 0
            && page.contains("minutes late</summary>")
            && page.contains("waits for")
            && !page.contains("http")
    );
}

#[test]
fn tables_are_read_as_spreadsheets_save_them() {
    let machines = scratch(
        "workshop-machines.csv",
        "\u{feff}sep=;\r\nWork;Machine;Opens;Closes;Note\r\nbake;\"oven; old\";10:00 PM;06:00:00;\r\n;;;;\r\n",
    );
    let orders = scratch(
        "workshop-orders.csv",
        "minutes\torder\twork\tday\n300,00\t#1 <rye>\tbake\t1\n\n400\t\tbake\n",
    );
    let page = scratch("workshop-night.html", "");
    let output = run("workshop", &[&orders, &machines, "--html", &page]);
    assert!(
        output.contains("oven; old\n")
            && output.contains("day 1 22:00 to day 2 04:40  #1 <rye> (bake)"),
        "{output}"
    );
    assert!(
        output.contains("does not fit in before oven; old closes, from day 1 06:00 to day 1 22:00"),
        "{output}"
    );
    assert_eq!(total(&output), (280, true));
    assert!(read(&page).contains("#1 &lt;rye&gt;"));
}

#[test]
fn a_machine_whose_work_may_be_misspelt_is_named() {
    let machines = scratch("misspelt-machines.csv", "machine,work\nold saw,cut\nnew saw,Cut\n");
    let orders = scratch("misspelt-orders.csv", "order,work,minutes\nshelf,cut,5\n");
    let output = feed("workshop", &[&orders, &machines], "");
    assert!(output.success && output.err == "note: no order needs `Cut`, the work of `new saw`\n");
}

#[test]
fn both_public_formats_are_read() {
    let standard = scratch("workshop-standard.txt", "# two jobs\n2 2\n0 3 1 2 -1 -1\n1 4 0 1\n");
    assert_eq!(total(&run("workshop", &[&standard])), (6, true));
    for header in ["2 2", "2 2 1.5"] {
        let flexible =
            scratch("workshop-flexible.txt", format!("{header}\n1 1 1 5\n2 2 1 2 2 4 1 1 1\n"));
        assert_eq!(total(&run("workshop", &[&flexible])), (6, true));
    }
}

#[test]
fn a_mistake_is_refused_with_its_line() {
    let machines = scratch("workshop-floor.csv", source("workshop/machines.csv"));
    for (table, message) in [
        ("order,work\na,cut", ":1: the header has no column `minutes`"),
        ("order,work,minutes\n\na,weld,5", ":3: no machine does the work `weld`"),
        ("order,work,minutes\na,cut,1.5", ":2: `minutes` must be a whole number"),
        ("order,work,minutes\na,cut,1,500", ":2: this row has more cells"),
        ("order,work,minutes\na,cut,900", ":2: no machine for `cut` is open for 900 minutes"),
        ("order,work,minutes,day\na,cut,5,1\na,shape,5,2", ":3: the first row of `a` has another"),
        ("order,work,minutes\n,cut,5", ":2: the order is missing"),
    ] {
        let error = refusal("workshop", &[&scratch("workshop-wrong.csv", table), &machines]);
        assert!(error.contains(message), "{error}");
    }
    assert!(
        refusal("workshop", &[&scratch("workshop-short.txt", "2 2\n0 3 1 2\n")])
            .contains("ends before job 2")
    );
    assert!(refusal("workshop", &["--breakdown", "lathe"]).contains("no machine `lathe`"));
}
