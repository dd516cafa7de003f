//! `draw` and `demo`.

use std::fs;

use crate::Desk;

fn read(desk: &Desk, name: &str) -> String {
    fs::read_to_string(desk.path(name)).unwrap()
}

#[test]
fn a_picture_shows_the_route_that_was_asked_for() {
    let desk = Desk::with_town();
    desk.succeed("draw db.way -o map.svg");
    let svg = read(&desk, "map.svg");
    assert!(svg.contains("<title>db.way</title>") && !svg.contains(r#"id="route""#));

    let asked = "--from -73,40 --via edge:1@0.5 --to d --avoid-edge 2 --zoom --width 800";
    let done = desk.succeed(&format!("draw db.way -o map.svg --title <Town> --stats {asked}"));
    assert!(done.output.contains("cost 11.5") && done.errors.contains("pages_read"), "{done:?}");
    let svg = read(&desk, "map.svg");
    assert!(svg.contains("&lt;Town&gt;") && svg.contains(r#"width="800""#));
    assert_eq!(svg.matches(r#"class="stop""#).count(), 3);

    assert_eq!(desk.run("draw db.way -o map.svg --from a --to x").status, 1);
    assert!(read(&desk, "map.svg").contains("no route"));
}

#[test]
fn a_refused_picture_changes_no_file() {
    let desk = Desk::with_town();
    desk.succeed("build edges.csv -o bare.way");
    desk.write("map.svg", "mine");
    std::os::unix::fs::symlink("db.way", desk.path("link.svg")).unwrap();
    fs::hard_link(desk.path("db.way"), desk.path("twin.svg")).unwrap();
    for (arguments, cause) in [
        ("db.way -o ./db.way", "overwrite"),
        ("db.way -o link.svg", "overwrite"),
        ("db.way -o twin.svg", "overwrite"),
        ("db.way -o missing/map.svg", "missing/map.svg"),
        ("bare.way -o map.svg", "no coordinates"),
        ("db.way -o map.svg --from a", "--to"),
        ("db.way -o map.svg --from a --to nowhere", "no node nowhere"),
        ("db.way -o map.svg --avoid toll", "--from"),
        ("db.way -o map.svg --metric cost", "--from"),
        ("db.way -o map.svg --zoom", "--from"),
        ("db.way -o map.svg --width 99999", "600 to 4000"),
    ] {
        desk.fail(&format!("draw {arguments}"), 2, cause);
    }
    assert_eq!(read(&desk, "map.svg"), "mine");
    desk.succeed("check db.way");
}

#[test]
fn the_demo_tells_what_the_command_then_confirms() {
    let desk = Desk::new();
    let output = desk.succeed("demo").output;
    let line = |start: &str| output.lines().find(|line| line.starts_with(start)).unwrap();
    assert!(line("fastest").contains("Toll Bridge") && !line("no tolls").contains("Toll"));
    let time = |start: &str| line(start)[10..].split(',').next().unwrap();
    assert_ne!(time("update"), time("fastest"));

    let suggested = &output[output.find(" route wayfile-demo/").unwrap() + 1..];
    let suggested = suggested.lines().next().unwrap();
    for (step, options) in [("fastest", ""), ("no tolls", " --avoid toll")] {
        let route = desk.succeed(&format!("{suggested}{options}")).output;
        assert!(route.lines().next().unwrap().ends_with(time(step)), "{route}\n{output}");
    }
    desk.succeed("check wayfile-demo/city.way");
    let svg = read(&desk, "wayfile-demo/city.svg");
    assert!(svg.len() < 50_000 && svg.contains(r#"id="route""#) && svg.contains("Synthetic"));
}

#[test]
fn the_demo_overwrites_nothing() {
    let desk = Desk::new();
    fs::create_dir(desk.path("wayfile-demo")).unwrap();
    desk.write("wayfile-demo/city.svg", "mine");
    desk.write("wayfile-demo-2", "mine too");
    desk.fail("demo -o wayfile-demo", 2, "not empty");
    desk.fail("demo -o wayfile-demo-2", 2, "cannot make the folder");
    desk.succeed("demo");
    assert_eq!(desk.files(), ["wayfile-demo", "wayfile-demo-2", "wayfile-demo-3"]);
    assert_eq!(read(&desk, "wayfile-demo/city.svg"), "mine");
    assert_eq!(read(&desk, "wayfile-demo-2"), "mine too");
}
