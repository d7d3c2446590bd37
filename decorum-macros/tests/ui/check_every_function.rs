use decorum::prelude::*;

fn main() -> Result<(), decorum::Error> {
    let mut solver = Solver::new();
    model! { solver =>
        #![check]
        var x in 0..3;
        let _spare = vec![expr!(0); 2];
        all([x >= min([x, 1])]) && any([x <= max([x, 1])]) && count([x > 0]) <= 1;
        element([0, 1, 2], x) == x && table([x], [[0], [1]]) && all_different([x]);
        no_overlap([(x, 1)]) && cumulative([(x, 1, 1)], 1) && cardinality([x], [(2, 0..=1)]);
        sum([x, x]) > 4;
    }
    Ok(())
}
