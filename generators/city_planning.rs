//! Prints one test of `city-planning`.
//!
//! The shape says where the roads lie (see `roads`). Other keys choose the railways (see
//! `railways`) and the costs (see `costs`). The keys read here:
//!
//! - `n`, `t`: the numbers of towns and of administrators.
//! - `kmin`, `k`: the range of the number of villages in a town.
//! - `pmin`, `p`: the range of the number of roads in a town.
//! - `zmin`, `z`: the range of flows.

mod args;
#[path = "city_planning/costs.rs"]
mod costs;
#[path = "city_planning/railways.rs"]
mod railways;
mod random;
#[path = "city_planning/roads.rs"]
mod roads;

use args::Args;
use railways::Railways;
use random::Random;
use roads::{Layout, Town};

fn main() {
    let mut args = Args::parse();
    let mut random = Random::from_args();
    let n = args.get("n", 50);
    let layout = Layout::from_args(&mut args);
    let railways = Railways::generate(n, &mut args, &mut random);
    let towns = layout.towns(&railways.on_left, &mut random);
    let costs = costs::generate(&towns, &railways, &mut args, &mut random);
    args.finish();

    println!("{n} {} {}", railways.listed.len(), layout.administrators);
    for (x, y) in &railways.listed {
        println!("{} {}", x + 1, y + 1);
    }
    for (town, costs) in towns.iter().zip(&costs) {
        print!("{}", describe(town, costs, &mut random));
    }
}

/// A town's block of the input.
fn describe(town: &Town, costs: &[i64], random: &mut Random) -> String {
    let costs: Vec<String> = costs.iter().map(i64::to_string).collect();
    let mut text = format!("{} {}\n", town.villages, town.roads.len());
    text += &(costs.join(" ") + "\n");
    for road in &town.roads {
        let mut ends = [road.level, random.size(1, road.level)];
        random.shuffle(&mut ends);
        let [u, v] = ends;
        text += &format!("{u} {v} {} {}\n", road.administrator + 1, road.flow);
    }
    text
}
