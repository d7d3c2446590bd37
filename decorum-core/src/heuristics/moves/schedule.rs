//! Moves on times. Each gives one time another place in the order, and `retiming` does the rest.

use super::retiming::Insertion;
use super::{Search, Target};

/// A task is taken out, and goes to its earliest start.
pub fn reinsert(search: &mut Search, target: Target) -> Option<()> {
    let time = on_critical_path(search, target);
    search.retiming.enqueue(time, search.graph.values[time as usize], true);
    Some(())
}

/// It goes before one of the few that are ahead of it on a resource.
pub fn overtake(search: &mut Search, target: Target) -> Option<()> {
    let time = on_critical_path(search, target);
    let &(resource, task) =
        search.random.choice(&search.structure.variables[time as usize].tasks)?;
    let resource = search.retiming.resource(&search.graph, resource)?;
    let own = Some(resource.tasks[task as usize]).filter(|span| span.is_present())?;
    let reach = search.random.usize(1..=resource.width * 2);
    let other = resource.before(own.start).take(1 + search.random.usize(..reach)).last()?;
    let lead = own.start.saturating_sub(resource.tasks[other as usize].start);
    search.retiming.enqueue(time, search.graph.values[time as usize].saturating_sub(lead), true);
    Some(())
}

/// It goes to the value that the target asks for, or to any, or else as soon after that as it can.
pub fn shift(search: &mut Search, Target { var: time, aim }: Target) -> Option<()> {
    let any = || {
        search.graph.variables[time as usize]
            .draw(search.graph.values[time as usize], &mut search.random)
    };
    let value = aim.map(|aim| aim.1).unwrap_or_else(any);
    search.retiming.held = Some((time, value));
    if search.retiming.insertion == Insertion::None {
        search.graph.set(time, value);
    }
    search.retiming.enqueue(time, value, true);
    Some(())
}

/// A time that is as early as it can be gets earlier only if one on its critical path does.
fn on_critical_path(search: &mut Search, Target { var: mut time, aim }: Target) -> u32 {
    while aim.is_some()
        && search.random.u8(..8) > 0
        && let Some(blocker) = blocker(search, time)
    {
        time = blocker;
    }
    time
}

/// A time that ends just as another starts, or must precede it and has no slack.
fn blocker(search: &mut Search, time: u32) -> Option<u32> {
    let slack = search.graph.slack(time);
    let Search { graph, structure, retiming, .. } = &*search;
    let is_other_time = |var: &u32| *var != time && structure.variables[*var as usize].is_time;
    if let Some(precedence) = slack.tightest.filter(|_| slack.amount <= 0) {
        return graph
            .inputs(precedence)
            .iter()
            .filter_map(|it| it.source.var())
            .find(is_other_time);
    }
    let on_resource = |&(number, task): &(u32, u32)| {
        let resource = retiming.resource(graph, number)?;
        let own = Some(resource.tasks[task as usize]).filter(|span| span.is_present())?;
        let mut touching = resource.meeting(own.start.saturating_sub(1), own.start);
        structure.resources[number as usize]
            .start(touching.find(|&it| resource.tasks[it as usize].end == own.start)?)
    };
    structure.variables[time as usize].tasks.iter().find_map(on_resource).filter(is_other_time)
}
