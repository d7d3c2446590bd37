use decorum::prelude::*;

fn main() -> Result<(), decorum::Error> {
    let mut solver = Solver::new();
    model! { solver =>
        #![check]
        var start[3] in 0..1 << 2;
        var late: bool;
        all_different(&start);
        if late {
            start.iter().all(|s| s >= 2);
        } else {
            no_overlap(start.iter().zip([2, 2, 2]));
        }
        start.iter().sum::<Term>() > 0;
    }
    Ok(())
}
