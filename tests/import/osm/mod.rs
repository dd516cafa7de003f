//! OpenStreetMap input, from the bytes of a file to the routes on it.

mod damage;
mod extracts;
mod map;
mod pbf_writer;
mod profiles;
mod random_rules;
mod rules;
mod scenarios;
mod shapes;
mod turn_costs;
mod turns;
