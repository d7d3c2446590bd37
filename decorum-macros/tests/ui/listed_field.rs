use decorum::prelude::*;

#[derive(PartialEq)]
struct Van {
    seats: u8,
}

fn main() -> Result<(), decorum::Error> {
    let vans: Vec<decorum::Choice<&Van>> = Vec::new();
    let mut solver = Solver::new();
    model! { solver =>
        for van in &vans {
            van.seats > 2;
        }
    }
    Ok(())
}
