use decorum::prelude::*;

fn main() {
    let mut solver = Solver::new();
    model! { solver => var x in 0..3; }
}
