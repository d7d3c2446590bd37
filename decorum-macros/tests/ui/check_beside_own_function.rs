use decorum::prelude::*;

fn sum([a, b]: [i32; 2]) -> i32 {
    a * b
}

fn main() -> Result<(), decorum::Error> {
    let mut solver = Solver::new();
    model! { solver =>
        #![check]
        var x in 0..9;
        x == sum([1, 1]);
        for i in 0..3 {
            if i == 1 {
                continue;
            }
            x < i;
        }
    }
    Ok(())
}
