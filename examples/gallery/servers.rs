//! Google's machine reassignment (ROADEF 2012): processes are moved so that the machines are safely and evenly
//! loaded, with few moves, and so that each service stays spread out and near those that it needs.

use std::collections::BTreeSet;

use anyhow::Result;
use decorum::prelude::*;
use decorum::{count_distinct, group};
use serde::Deserialize;

use crate::Run;

#[derive(Deserialize)]
pub struct Problem {
    resources: Vec<Resource>,
    machines: Vec<Machine>,
    services: Vec<Service>,
    processes: Vec<Process>,
    balances: Vec<Balance>,
    process_weight: i64,
    service_weight: i64,
    machine_weight: i64,
}

#[derive(Deserialize)]
struct Resource {
    /// A process that moves needs it on both machines.
    transient: bool,
    weight: i64,
}

#[derive(Deserialize)]
struct Machine {
    neighbourhood: usize,
    location: usize,
    capacity: Vec<i64>,
    safe: Vec<i64>,
    move_costs: Vec<i64>,
}

#[derive(Deserialize)]
struct Service {
    spread: usize,
    needs: Vec<usize>,
}

#[derive(Clone, Deserialize)]
struct Process {
    service: usize,
    needs: Vec<i64>,
    move_cost: i64,
    home: usize,
}

/// For each free unit of the first resource, there should be `ratio` of the second.
#[derive(Deserialize)]
struct Balance {
    first: usize,
    second: usize,
    ratio: i64,
    weight: i64,
}

pub fn plan(problem: &Problem, solver: &mut Solver, run: &Run) -> Result<()> {
    let Problem { resources, machines, services, processes, balances, .. } = problem;
    let mut members = vec![Vec::new(); services.len()];
    processes.iter().enumerate().for_each(|(p, process)| members[process.service].push(p));
    let locations: Vec<_> = machines.iter().map(|it| it.location).collect();
    let neighbourhoods: Vec<_> = machines.iter().map(|it| it.neighbourhood).collect();
    model! { solver =>
        var host[processes.len()] in 0..machines.len();
        let hosted = group(processes.iter().zip(&host));
        let left = group(processes.iter().zip(&host).map(|(it, host)| (it, it.home, host != it.home)));
        let mut used = Vec::new();
        for (r, resource) in resources.iter().enumerate() {
            let need = move |process: &Process| process.needs[r];
            let (present, former) = (hosted.sums(0..machines.len(), need), left.sums(0..machines.len(), need));
            for (m, machine) in machines.iter().enumerate() {
                #[name("machine {m}'s capacity")]
                if resource.transient {
                    present[m] + former[m] <= machine.capacity[r];
                } else {
                    present[m] <= machine.capacity[r];
                }
                #[pref(1)] #[name("machine {m}'s safe load")]
                minimize(resource.weight * (present[m] - machine.safe[r]).max(0));
            }
            used.push(present);
        }
        for &Balance { first, second, ratio, weight } in balances {
            for (m, machine) in machines.iter().enumerate() {
                let free = |r: usize| machine.capacity[r] - used[r][m];
                #[pref(1)] #[name("machine {m}'s balance")]
                minimize(weight * (ratio * free(first) - free(second)).max(0));
            }
        }

        let near = group(processes.iter().zip(&host).map(|(it, host)| (it, (it.service, neighbourhoods[host]))));
        for (s, service) in services.iter().enumerate() {
            let hosts = || members[s].iter().map(|&p| host[p]);
            if members[s].len() > 1 {
                #[name("service {s} is on different machines")] all_different(hosts());
            }
            if service.spread > 1 {
                #[name("service {s}'s spread")] count_distinct(hosts().map(|host| locations[host])) >= service.spread;
            }
            for &other in &service.needs {
                for &n in BTreeSet::from_iter(&neighbourhoods) {
                    #[name("service {s} is near service {other}")]
                    near.of((s, n)).count() == 0 || near.of((other, n)).count() > 0;
                }
            }
        }
        for (p, process) in processes.iter().enumerate() {
            let cost = |m: usize| {
                i64::from(m != process.home) * problem.process_weight * process.move_cost
                    + problem.machine_weight * machines[process.home].move_costs[m]
            };
            #[pref(1)] #[name("moving process {p}")] minimize(host[p].map(cost));
        }
        let moved = members.iter().map(|of| count(of.iter().map(|&p| host[p] != processes[p].home)));
        #[pref(1)] #[name("the most moves in one service")] minimize(problem.service_weight * max(moved));
    }
    solver.start_from(host.iter().copied().zip(processes.iter().map(|it| it.home)))?;
    run.solve(solver, |plan| plan.values(&host))
}
