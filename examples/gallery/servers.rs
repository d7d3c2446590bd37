//! Google's machine reassignment (ROADEF 2012): processes are moved so that the machines are safely and evenly
//! loaded, with few moves, and so that each service stays spread out and near those that it needs.

use anyhow::Result;
use decorum::prelude::*;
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

#[derive(Deserialize)]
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
    let zones =
        |zone: fn(&Machine) -> usize| 0..machines.iter().map(zone).max().map_or(0, |last| last + 1);
    model! { solver =>
        var host[processes.len()] in 0..machines.len();
        for (m, machine) in machines.iter().enumerate() {
            let mut free = Vec::new();
            for (r, resource) in resources.iter().enumerate() {
                let used = sum(processes.iter().enumerate().map(|(p, it)| it.needs[r] * (host[p] == m)));
                let former = processes.iter().enumerate().filter(|(_, it)| resource.transient && it.home == m);
                #[name("machine {m}'s capacity")]
                used + sum(former.map(|(p, it)| it.needs[r] * (host[p] != m))) <= machine.capacity[r];
                #[pref(1)] #[name("machine {m}'s safe load")]
                minimize(resource.weight * (used - machine.safe[r]).max(0));
                free.push(machine.capacity[r] - used);
            }
            for &Balance { first, second, ratio, weight } in balances {
                #[pref(1)] #[name("machine {m}'s balance")]
                minimize(weight * (ratio * free[first] - free[second]).max(0));
            }
        }
        // For each service, and each zone of a kind, whether it has a process there.
        let presence = |zone: fn(&Machine) -> usize| -> Vec<Vec<Condition>> {
            let inside = |z| (0..machines.len()).filter(move |&m| zone(&machines[m]) == z);
            let is_in = |of: &Vec<usize>, z| any(of.iter().map(|&p| host[p].is_in(inside(z))));
            members.iter().map(|of| zones(zone).map(|z| is_in(of, z)).collect()).collect()
        };
        let (located, near) = (presence(|it| it.location), presence(|it| it.neighbourhood));
        for (s, service) in services.iter().enumerate() {
            #[name("service {s} is on different machines")] all_different(members[s].iter().map(|&p| host[p]));
            if service.spread > 1 {
                #[name("service {s}'s spread")]
                count(&located[s]) >= service.spread;
            }
            for &other in &service.needs {
                for (ours, theirs) in near[s].iter().zip(&near[other]) {
                    #[name("service {s} is near service {other}")]
                    ours.implies(theirs);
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
