//! A solver on a thread of its own.

use std::pin::pin;
use std::sync::Arc;
use std::sync::mpsc::RecvTimeoutError;
use std::task::{Context, Poll, Wake};
use std::thread::{self, Thread};
use std::time::Duration;

use decorum::prelude::*;
use decorum::{CancelToken, Enough, Error, apply};

use crate::Outcome;
use crate::enough::hard;

#[test]
fn each_plan_includes_just_the_edits_that_it_says() -> Outcome {
    let (mut solver, side) = hard()?;
    let level = solver.var("level", 0..1000_u64)?;
    solver.add(Constraint::minimize(level).pref(2))?;
    solver.stop_when([Enough::StalledWork(100_000)]);
    let running = solver.spawn()?;
    let updates = running.updates();
    let reader = thread::spawn(move || Vec::from_iter(updates));

    let edits = std::sync::Mutex::new(0);
    thread::scope(|scope| {
        for _ in 0..3 {
            scope.spawn(|| {
                for _ in 0..5 {
                    let raise = |solver: &mut Solver| {
                        let mut edits = edits.lock().unwrap();
                        *edits += 1;
                        solver.set_domain(level, [*edits]).map(|_| *edits)
                    };
                    let (number, value) = running.edit(raise).unwrap();
                    assert_eq!(number, value);
                    assert_eq!(
                        running.ask(|it| Ok::<_, Error>(it.variables().len())).unwrap(),
                        side.len() + 1
                    );
                    assert!(running.updates().any(|it| it.edits >= number));
                }
            });
        }
    });
    assert_eq!(running.wait()?.value(level), 15);
    assert!(running.best().is_idle);
    assert_eq!(running.stop().solve()?.value(level), 15);
    let updates = reader.join().unwrap();
    assert!(updates.is_sorted_by_key(|it| it.edits) && updates.last().unwrap().edits == 15);
    assert!(
        updates
            .iter()
            .all(|it| it.edits == 0 || it.plan.as_ref().unwrap().value(level) == it.edits)
    );
    Ok(())
}

#[test]
fn an_edit_that_fails_or_panics_leaves_no_trace() -> Outcome {
    let mut solver = Solver::new();
    model! { solver =>
        var hour in 9..=12;
        var free in 0..99;
        flight: hour >= 11;
        #[pref(1)] minimize(hour);
    }
    solver.start_from([(free, 42)])?;
    let running = solver.spawn()?;
    running.wait()?;

    let mut lost = None;
    let failed = running.edit(|solver| {
        solver.remove(flight)?;
        lost = Some(solver.var("lost", 0..3)?);
        solver.remove(flight)
    });
    assert!(matches!(failed, Err(Error::Removed(_))));
    let panicked = running.edit(|solver| -> Result<(), Error> {
        solver.add(hour.eq(12))?;
        panic!("hour {}", 12)
    });
    assert!(matches!(panicked, Err(Error::Panicked(message)) if message == "hour 12"));
    assert!(running.best().is_idle && running.best().edits == 0);
    assert_eq!(running.ask(|it| it.why_not(hour.eq(9)))?.unwrap().constraints(), [flight]);

    let (number, new) = running.edit(|solver| {
        model! { solver => var new in 0..3; hour.satisfies(|it| it % 2 == 1); }
        Ok::<_, Error>(new)
    })?;
    let plan = running.wait()?;
    assert_eq!(
        (number, plan.value(hour), plan.value(free), plan.get(new), plan.get(lost.unwrap())),
        (1, 11, 42, Some(0), None)
    );
    Ok(())
}

#[test]
fn a_search_that_fails_keeps_the_last_plan_and_goes_on_after_an_edit() -> Outcome {
    let mut solver = Solver::new();
    let hour = solver.var("hour", 9..=12)?;
    let running = solver.spawn()?;
    running.wait()?;
    let (edit, never) = running.edit(|it| it.add(hour.gt(12)))?;
    assert!(matches!(running.wait_for(edit), Err(Error::Infeasible(_))));
    assert!(matches!(running.wait(), Err(Error::Infeasible(_))));
    assert!(running.best().plan.is_some() && running.best().edits == 0);

    running.edit(|it| it.replace(never, apply([hour], |_| -> bool { panic!("no") })))?;
    assert!(matches!(running.wait(), Err(Error::Panicked(_))));
    running.edit(|it| it.replace(never, hour.gt(11)))?;
    assert_eq!((running.wait()?.value(hour), running.best().edits), (12, 3));
    Ok(())
}

fn ask_until_it_stops(limit: impl FnOnce(&mut Solver)) -> Outcome {
    let (mut solver, _) = hard()?;
    limit(&mut solver);
    let running = solver.spawn()?;
    while !running.best().is_idle {
        running.ask(|it| Ok::<_, Error>(it.statistics()))?;
    }
    assert!(!running.wait()?.is_optimal());
    Ok(())
}

#[test]
fn questions_without_end_do_not_keep_it_from_its_limit() -> Outcome {
    ask_until_it_stops(|solver| solver.set_work_limit(300_000))
}

#[test]
fn questions_without_end_do_not_keep_it_from_stalling() -> Outcome {
    ask_until_it_stops(|solver| solver.stop_when([Enough::StalledWork(300_000)]))
}

#[test]
fn a_start_that_a_failed_edit_gave_is_not_used() -> Outcome {
    let mut solver = Solver::new();
    let free = solver.var("free", 0..99)?;
    let running = solver.spawn()?;
    let first = running.wait()?.value(free);
    let failed = running.edit(|it| it.start_from([(free, 42)]).and(Err::<(), _>(Error::Stopped)));
    let (edit, ()) = running.edit(|_| Ok::<_, Error>(()))?;
    assert!(failed.is_err() && first != 42 && running.wait_for(edit)?.value(free) == first);
    Ok(())
}

#[test]
fn a_cancellation_makes_it_idle_and_dropping_it_ends_the_updates() -> Outcome {
    let ((mut solver, _), token) = (hard()?, CancelToken::new());
    solver.set_cancel_token(token.clone());
    solver.set_time_limit(Duration::MAX);
    let running = solver.spawn()?;
    let mut updates = running.updates();
    assert!(!updates.next().unwrap().is_idle);
    token.cancel();
    assert!(updates.any(|it| it.is_idle));
    assert_eq!(updates.recv_timeout(Duration::ZERO).err(), Some(RecvTimeoutError::Timeout));
    token.reset();
    running.edit(|_| Ok::<_, Error>(()))?;
    drop(running);
    assert!(updates.count() <= 1);
    Ok(())
}

#[test]
fn updates_can_be_awaited() -> Outcome {
    struct Parker(Thread);
    impl Wake for Parker {
        fn wake(self: Arc<Self>) {
            self.0.unpark();
        }
    }
    let (mut solver, _) = hard()?;
    solver.set_work_limit(300_000);
    let running = solver.spawn()?;
    let mut updates = running.updates();
    let mut last = pin!(async {
        loop {
            if let Some(update) = updates.recv_async().await.filter(|it| it.is_idle) {
                return update.plan;
            }
        }
    });
    let waker = Arc::new(Parker(thread::current())).into();
    loop {
        match last.as_mut().poll(&mut Context::from_waker(&waker)) {
            Poll::Ready(plan) => break assert_eq!(plan.unwrap().cost(1), running.wait()?.cost(1)),
            Poll::Pending => thread::park(),
        }
    }
    Ok(())
}
