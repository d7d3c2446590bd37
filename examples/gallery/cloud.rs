//! Processes are packed onto computers, each of which costs something once it is in use.

use anyhow::Result;
use decorum::group;
use decorum::prelude::*;
use serde::Deserialize;

use crate::Run;

#[derive(Deserialize)]
pub struct Problem {
    computers: Vec<Computer>,
    processes: Vec<Process>,
}

#[derive(Deserialize)]
struct Computer {
    cpu: u32,
    memory: u32,
    network: u32,
    cost: u32,
}

#[derive(Clone, Deserialize)]
struct Process {
    cpu: u32,
    memory: u32,
    network: u32,
}

pub fn plan(
    Problem { computers, processes }: &Problem,
    solver: &mut Solver,
    run: &Run,
) -> Result<()> {
    model! { solver =>
        var host[processes.len()] in 0..computers.len();
        let hosted = group(processes.iter().zip(&host));
        for (c, computer) in computers.iter().enumerate() {
            let guests = hosted.of(c);
            #[name("computer {c}'s processors")] guests.sum(|it| it.cpu) <= computer.cpu;
            #[name("computer {c}'s memory")] guests.sum(|it| it.memory) <= computer.memory;
            #[name("computer {c}'s network")] guests.sum(|it| it.network) <= computer.network;
            #[pref(1)] #[name("using computer {c}")] minimize(computer.cost * (guests.count() > 0));
        }
    }
    run.solve(solver, |plan| plan.values(&host))
}
