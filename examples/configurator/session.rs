//! One buyer's picks, on a solver that is edited and never built again.

use anyhow::{Context, Result};
use decorum::prelude::*;

use crate::catalogue::Catalogue;

pub struct Session<'a> {
    catalogue: &'a Catalogue,
    solver: Solver,
    options: Vec<Var<i32>>,
    /// For each option, the value that was asked for.
    picks: Vec<Option<(i32, ConstraintId)>>,
}

impl<'a> Session<'a> {
    pub fn new(catalogue: &'a Catalogue) -> Result<Self> {
        let mut solver = Solver::new();
        solver.set_comparator(Comparator::Ordered);
        model! { solver =>
            var options[option in &catalogue.options] in &option.values;

            for rule in &catalogue.rules {
                let columns: Vec<_> = rule.options.iter().map(|&option| options[option]).collect();
                let listed = table(columns, &rule.rows);
                #[name("{}", rule.name)]
                if rule.allowed { listed; } else { !listed; }
            }
        }
        solver.possible_values(&options)?;
        Ok(Self { catalogue, solver, picks: vec![None; options.len()], options })
    }

    /// Picks share one level, so an earlier one wins over a later one. The later one is not lost:
    /// it comes back by itself once nothing rules it out.
    pub fn pick(&mut self, name: &str, value: &str) -> Result<()> {
        let (option, value) = self.value(name, value)?;
        match self.picks[option] {
            // Made again, it would lose its place to the picks that came after it.
            Some((same, _)) if same == value => return self.summarise(),
            Some((_, earlier)) => self.solver.remove(earlier)?,
            None => {}
        }
        model! { self.solver =>
            #[pref(1)]
            #[name("you picked {name} {value}")]
            pick: self.options[option] == value;
        }
        self.picks[option] = Some((value, pick));
        self.summarise()
    }

    pub fn withdraw(&mut self, name: &str) -> Result<()> {
        let option = self.option(name)?;
        let (_, pick) =
            self.picks[option].take().with_context(|| format!("{name} is not picked"))?;
        self.solver.remove(pick)?;
        self.summarise()
    }

    pub fn show(&mut self, only: Option<&str>) -> Result<()> {
        let shown = match only {
            Some(name) => vec![self.option(name)?],
            None => (0..self.options.len()).collect(),
        };
        let view = self.solver.possible_values(&self.options)?;
        for option in shown {
            let values: Vec<_> = view.domain(self.options[option]).map(|v| v.to_string()).collect();
            let note = match self.picks[option] {
                Some((value, pick)) if view.relaxed().contains(&pick) => {
                    format!(" ({value} waits)")
                }
                Some(_) => " (picked)".to_owned(),
                None => String::new(),
            };
            println!("{}: {}{note}", self.catalogue.options[option].name, values.join(" "));
        }
        Ok(())
    }

    pub fn why(&mut self, name: &str, value: &str) -> Result<()> {
        let (option, value) = self.value(name, value)?;
        match self.solver.why_impossible(self.options[option], value)? {
            Some(explanation) => {
                println!("{name} {value} is ruled out by:");
                explanation
                    .members()
                    .iter()
                    .for_each(|member| println!("  {}", member.name().unwrap_or_default()));
            }
            None => println!("{name} {value} remains"),
        }
        Ok(())
    }

    fn summarise(&mut self) -> Result<()> {
        let view = self.solver.possible_values(&self.options)?;
        for (option, pick) in self.catalogue.options.iter().zip(&self.picks) {
            if let Some((value, _)) = pick.filter(|(_, pick)| view.relaxed().contains(pick)) {
                println!(
                    "{} {value} waits: it does not fit the rules and earlier picks",
                    option.name
                );
            }
        }
        let open = self.options.iter().filter(|&&option| view.domain(option).nth(1).is_some());
        println!("{} of {} options are still open", open.count(), self.options.len());
        Ok(())
    }

    fn option(&self, name: &str) -> Result<usize> {
        let option = self.catalogue.options.iter().position(|option| option.name == name);
        option.with_context(|| format!("there is no option `{name}`; `show` lists them"))
    }

    fn value(&self, name: &str, text: &str) -> Result<(usize, i32)> {
        let option = self.option(name)?;
        let offered = &self.catalogue.options[option].values;
        let value = text.parse().ok().filter(|value| offered.contains(value));
        Ok((option, value.with_context(|| format!("{name} has no value `{text}`"))?))
    }
}
