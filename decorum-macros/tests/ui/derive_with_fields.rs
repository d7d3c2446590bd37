use decorum::prelude::*;

#[derive(Domain)]
enum Room {
    Hall,
    Office(u8),
}

fn main() -> Result<(), decorum::Error> {
    let mut solver = Solver::new();
    model! { solver =>
        var room: Room;
        room == Room::Hall;
    }
    Ok(())
}
