use decorum::prelude::*;

#[derive(Clone, Copy, PartialEq, Domain)]
enum Room {
    Small,
    Large,
}

fn main() -> Result<(), decorum::Error> {
    let mut solver = Solver::new();
    model! { solver =>
        var room[2]: Room;
        room[0] + 1 == room[1];
    }
    Ok(())
}
