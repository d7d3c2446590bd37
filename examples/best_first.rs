//! Watches Algorithm 1 at work: each contradiction explanation, and each jump to another
//! configuration, with what was relaxed and what came back.

#[path = "common/shell.rs"]
mod shell;

use decorum::prelude::*;
use decorum::{ConstraintInfo, Error, Event};

fn main() -> std::process::ExitCode {
    shell::main(narrate)
}

fn narrate() -> anyhow::Result<()> {
    let mut solver = Solver::new();
    solver.set_comparator(Comparator::Ordered);
    model! { solver =>
        var meeting in 9..=17;
        #[pref(3)] at_nine: meeting == 9;
        #[pref(2)] afternoon: meeting >= 14;
    }
    trace("Two wishes: at_nine on level 3, afternoon on level 2", &mut solver, meeting)?;

    model! { solver => #[pref(1)] morning: meeting <= 11; }
    trace("Add morning on level 1", &mut solver, meeting)?;

    solver.remove(morning)?;
    Ok(trace("Remove morning", &mut solver, meeting)?)
}

fn trace(title: &str, solver: &mut Solver, meeting: Var<i32>) -> Result<(), Error> {
    println!("{title}");
    let solution = solver.solve_with(|event| match event {
        Event::Contradiction(members) => println!("  contradiction {}", set(&members)),
        Event::Jump { relaxed, restored, .. } => {
            println!("  jump: relax {}, restore {}", set(&relaxed), set(&restored));
        }
        _ => {}
    })?;
    let relaxed = solution.relaxed().iter().map(|&id| solver.constraint(id));
    let relaxed = relaxed.collect::<Result<Vec<_>, _>>()?;
    println!("  meeting at {}, without {}", solution.value(meeting), set(&relaxed));
    Ok(())
}

fn set(constraints: &[ConstraintInfo]) -> String {
    let names: Vec<_> = constraints.iter().filter_map(ConstraintInfo::name).collect();
    format!("{{{}}}", names.join(", "))
}
