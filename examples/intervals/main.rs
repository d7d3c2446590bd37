//! Best-first search on a solver of your own: the three panes of a window, whose widths are real
//! numbers, as the window is resized.

#[path = "../common/shell.rs"]
mod shell;
mod store;

use std::collections::HashMap;
use std::ops::RangeInclusive;

use anyhow::Result;
use decorum::best_first::BestFirst;
use store::{Intervals, Real, Rule};

const ANY: f64 = f64::INFINITY;

fn main() -> std::process::ExitCode {
    shell::main(lay_out)
}

fn lay_out() -> Result<()> {
    let mut store = Intervals::default();
    let [menu, text, notes] = [(); 3].map(|()| store.real(0.0..=4000.0));
    let panes = [("menu", menu), ("text", text), ("notes", notes)];
    let mut search = BestFirst::new(store);

    let mut names = HashMap::new();
    let mut wish = |name, level, weight, terms: &[(f64, Real)], range: RangeInclusive<f64>| {
        let rule = search.store_mut().rule(terms, range);
        names.insert(rule, name);
        search.prefer(rule, level, weight).map(|()| rule)
    };
    let readable = wish("the text is 480 to 720 wide", 1, 1, &[(1.0, text)], 480.0..=720.0)?;
    wish("the menu shows whole titles", 2, 3, &[(1.0, menu)], 180.0..=240.0)?;
    wish("the notes hold a figure", 2, 2, &[(1.0, notes)], 220.0..=ANY)?;
    wish("the notes are a third of the text", 3, 1, &[(3.0, notes), (-1.0, text)], 0.0..=0.0)?;

    let all = panes.map(|(_, pane)| (1.0, pane));
    let [wide, narrow] = [1150.0, 800.0].map(|width| search.store_mut().rule(&all, width..=width));

    search.require(wide)?;
    show("A window of 1150", &mut search, &panes, &names)?;

    search.remove(wide)?;
    search.require(narrow)?;
    show("Resized to 800", &mut search, &panes, &names)?;

    search.remove(readable)?;
    show("The text may have any width", &mut search, &panes, &names)
}

fn show(
    title: &str,
    search: &mut BestFirst<Intervals>,
    panes: &[(&str, Real)],
    names: &HashMap<Rule, &str>,
) -> Result<()> {
    println!("{title}");
    for rule in search.solve()? {
        println!("  relaxed: {}", names[&rule]);
    }
    for &(name, pane) in panes {
        let (low, high) = search.store().interval(pane).into_inner();
        println!("  {name} in [{low:.1}, {high:.1}]");
    }
    Ok(())
}
