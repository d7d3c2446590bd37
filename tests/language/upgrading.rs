//! Each step under "Upgrading" in `docs/language.md`.

use decorum::prelude::*;

use crate::places::{Kind, RECORD};
use crate::{Outcome, possible};

#[test]
fn braces_copy_a_packed_field() -> Outcome {
    let (record, records, i) = (RECORD, [RECORD], 0);
    let mut solver = Solver::new();
    model! { solver =>
        var x in 2..7;
        x != i64::from({ record.size });
        x != { record.parts }[i] && x != { records[i].parts }[1];
        match { record.kind } { Kind::Short => x == 2, Kind::Long => x != 2 }
    }
    assert_eq!(possible(&solver, x, 2..7), [6]);
    Ok(())
}

#[test]
fn a_reference_to_one_field_leaves_another_lent() -> Outcome {
    let jobs: &mut [(Vec<i32>, i32)] = &mut [(vec![], 2)];
    let (ops, i) = (&mut jobs[0].0, 0);
    let mut solver = Solver::new();
    model! { solver =>
        var x in 0..9;
        let due = &jobs[i].1;
        x == due;
        ops.push(*due);
    }
    assert_eq!((solver.solve()?.value(x), &ops[..]), (2, &[2][..]));
    Ok(())
}

trait Timed {
    fn when(&self) -> i32;
}

impl Timed for (i32, i32) {
    fn when(&self) -> i32 {
        self.0 + self.1
    }
}

#[test]
fn a_path_calls_ones_own_when() -> Outcome {
    let (task, mut solver) = ((1, 2), Solver::new());
    model! { solver => var x in 0..9; x == Timed::when(&task); }
    assert_eq!(solver.solve()?.value(x), 3);
    Ok(())
}

mod without_the_glob {
    use decorum::prelude::{Solver, model};

    use super::Timed;

    #[test]
    fn a_method_calls_ones_own_when() -> crate::Outcome {
        let mut solver = Solver::new();
        model! { solver => var x in 0..9; x == (1, 2).when(); }
        assert_eq!(solver.solve()?.value(x), 3);
        Ok(())
    }
}
