//! Places services on servers, then drains one server with the fewest moves.

use decorum::prelude::*;
use std::collections::HashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Domain)]
struct ServerId(usize);

struct Server {
    zone: &'static str,
    memory: u32,
    price: u32,
}

struct Service {
    name: &'static str,
    memory: u32,
}

#[test]
fn a_server_is_drained() -> Result<(), decorum::Error> {
    let rack = [("east", 16, 50), ("east", 8, 20), ("west", 8, 30), ("west", 12, 45)];
    let servers: HashMap<_, _> = rack
        .into_iter()
        .enumerate()
        .map(|(i, (zone, memory, price))| (ServerId(i), Server { zone, memory, price }))
        .collect();
    let services = [("db", 8), ("replica", 8), ("api", 4), ("cache", 3), ("cron", 1)]
        .map(|(name, memory)| Service { name, memory });
    let mut solver = Solver::new();
    model! { solver =>
        #[name("{}", service.name)]
        var host[service in &services] in servers.keys().copied();
        for (&id, server) in &servers {
            let here = services.iter().zip(&host).filter(|(_, h)| **h == id);
            let load: Term = here.map(|(s, _)| s.memory).sum();
            #[name("memory of {id:?}")]
            load <= server.memory;
        }
        zones: servers[&host[0]].zone != servers[&host[1]].zone;
        #[pref(1)] near: host[2] == host[0];
        #[pref(2)] minimize(servers.iter().map(|(id, s)| {
            if host.contains(id) { s.price } else { 0 }
        }).sum::<u32>());
    }
    let cost = |hosts: &[ServerId]| {
        let used = servers.iter().filter(|(id, _)| hosts.contains(id));
        (hosts[2] != hosts[0], used.map(|(_, s)| s.price).sum::<u32>())
    };
    let fits = |hosts: &[ServerId]| {
        let load = |id| services.iter().zip(hosts).filter(move |p| p.1 == id).map(|p| p.0.memory);
        servers.iter().all(|(id, s)| load(id).sum::<u32>() <= s.memory)
            && servers[&hosts[0]].zone != servers[&hosts[1]].zone
    };
    let all = || (0..1024).map(|n| [1, 4, 16, 64, 256].map(|d| ServerId(n / d % 4)));
    let plan = solver.solve()?;
    assert!(fits(&plan.values(&host)));
    assert_eq!(Some(cost(&plan.values(&host))), all().filter(|h| fits(h)).map(|h| cost(&h)).min());

    model! { solver =>
        drain: host.iter().all(|h| h != ServerId(0));
        #[pref(3)] minimize(host.iter().filter(|&&h| h != plan.value(h)).count());
    }
    let new_plan = solver.solve()?;
    let hosts = new_plan.values(&host);
    assert!(fits(&hosts) && !hosts.contains(&ServerId(0)));
    let best = all().filter(|h| fits(h) && !h.contains(&ServerId(0))).map(|h| cost(&h)).min();
    assert_eq!(Some(cost(&hosts)), best);
    assert!(solver.diff(&plan, &new_plan)?.to_string().contains(": ServerId(0) -> "));
    Ok(())
}
