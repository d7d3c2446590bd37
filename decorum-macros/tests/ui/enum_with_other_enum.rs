use decorum::prelude::*;

#[derive(Clone, Copy, PartialEq, Domain)]
enum Room {
    Small,
    Large,
}

#[derive(Clone, Copy, PartialEq, Domain)]
enum Day {
    Monday,
}

fn main() -> Result<(), decorum::Error> {
    let mut solver = Solver::new();
    model! { solver =>
        var room: Room;
        room == Day::Monday;
    }
    Ok(())
}
