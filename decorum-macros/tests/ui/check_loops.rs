use decorum::prelude::*;

fn main() -> Result<(), decorum::Error> {
    let mut solver = Solver::new();
    model! { solver =>
        #![check]
        const PEOPLE: usize = 4;
        var seat[PEOPLE] in 0..3;
        for i in 0..PEOPLE {
            seat[i] >= 0;
            for j in 0..i {
                seat[i] != seat[j];
            }
        }
    }
    Ok(())
}
