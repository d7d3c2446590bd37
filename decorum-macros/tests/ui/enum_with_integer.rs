use decorum::prelude::*;

#[derive(Clone, Copy, PartialEq, Domain)]
enum Room {
    Small,
    Large,
}

fn main() -> Result<(), decorum::Error> {
    let mut solver = Solver::new();
    model! { solver =>
        var room: Room;
        room == 1;
    }
    Ok(())
}
