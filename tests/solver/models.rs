//! Models that several tests use. The snapshots quote the line numbers of this file.

use decorum::Error;
use decorum::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Domain)]
pub enum Room {
    Small,
    Large,
}

pub struct Conference {
    pub solver: Solver,
    pub keynote: Var<i32>,
    pub room: Vec<Var<Room>>,
    pub flight: ConstraintId,
    pub lunch: ConstraintId,
}

/// It has one best solution.
pub fn conference() -> Result<Conference, Error> {
    let mut solver = Solver::new();
    model! { solver =>
        var keynote in 9..=12;
        var workshop in 9..=12;
        var room[2]: Room;

        order: keynote < workshop;
        room[0] != room[1];
        #[pref(1)]
        #[name("{} lands at 11", "Ada")]
        flight: keynote >= 11;
        #[pref(1)]
        room[0] == Room::Large;
        #[pref(2, weight = 3)]
        lunch: workshop <= 11;
        #[pref(2)]
        room[1] == Room::Large;
    }
    Ok(Conference { solver, keynote, room, flight, lunch })
}

/// Twelve steps in a row cannot end by time 11.
pub fn chain() -> Result<(Solver, ConstraintId), Error> {
    let mut solver = Solver::new();
    model! { solver =>
        var step[13] in 0..20;
        for i in 1..step.len() {
            step[i - 1] < step[i];
        }
        #[pref(1)]
        deadline: step[12] <= 11;
    }
    Ok((solver, deadline))
}

/// One pigeon more than there are holes, and a wish for each two not to share one. A best solution
/// is easy to find, and takes a search that grows exponentially to prove.
pub fn pigeons(holes: usize) -> Result<(Solver, Vec<ConstraintId>), Error> {
    let mut solver = Solver::new();
    model! { solver =>
        var inside[holes + 1][holes]: bool;
        for pigeon in &inside {
            any(pigeon);
        }
        #[pref(1)]
        apart: for (i, a) in inside.iter().enumerate() {
            for b in &inside[..i] {
                all(a.iter().zip(b).map(|(a, b)| !(a && b)));
            }
        }
    }
    Ok((solver, apart))
}

pub fn cheapest_vendor() -> Result<(Solver, ConstraintId), Error> {
    let mut solver = Solver::new();
    model! { solver =>
        var vendor in 0..3;
        #[pref(1)]
        minimize(element([50, 20, 35], vendor));
        #[pref(2)]
        local: vendor == 2;
    }
    Ok((solver, local))
}
