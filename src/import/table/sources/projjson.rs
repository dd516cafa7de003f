//! The CRS of GeoParquet, which is PROJJSON.

use serde_json::Value;

use crate::crs::Crs;

/// By its EPSG code if that is known, and else by its parts, written as well-known text.
pub(super) fn crs(json: &Value) -> Crs {
    if let Some(name) = json.as_str() {
        return Crs::named(name);
    }
    let json = json.get("source_crs").or_else(|| json["components"].get(0)).unwrap_or(json);
    let id = &json["id"];
    let listed = id["authority"]
        .as_str()
        .map(|authority| Crs::named(&format!("{authority}:{}", text(&id["code"]))));
    match listed {
        Some(crs) if crs.coordinates().is_some() => crs,
        _ => Crs::named(&well_known_text(json)),
    }
}

fn text(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), |text| text.replace('"', ""))
}

fn unit(unit: &Value) -> String {
    match (unit.as_str(), unit["type"].as_str()) {
        (Some("degree"), _) => r#"ANGLEUNIT["degree",0.0174532925199433]"#.into(),
        (Some("metre"), _) => r#"LENGTHUNIT["metre",1]"#.into(),
        (_, Some(kind @ ("LinearUnit" | "AngularUnit"))) => {
            let keyword = if kind == "LinearUnit" { "LENGTHUNIT" } else { "ANGLEUNIT" };
            format!(r#"{keyword}["{}",{}]"#, text(&unit["name"]), unit["conversion_factor"])
        }
        _ => r#"SCALEUNIT["unity",1]"#.into(),
    }
}

fn named(keyword: &str, json: &Value, inside: &[String]) -> String {
    let id = json["id"]
        .get("code")
        .map(|code| format!(r#"ID["{}",{code}]"#, text(&json["id"]["authority"])));
    let parts: String = inside.iter().chain(&id).map(|part| format!(",{part}")).collect();
    format!(r#"{keyword}["{}"{parts}]"#, text(&json["name"]))
}

fn well_known_text(json: &Value) -> String {
    let base = json.get("base_crs").unwrap_or(json);
    let datum = base.get("datum").unwrap_or(&base["datum_ensemble"]);
    let shape = &datum["ellipsoid"];
    let major =
        shape.get("semi_major_axis").unwrap_or(&shape["radius"]).as_f64().unwrap_or(f64::NAN);
    let by_axes =
        shape["semi_minor_axis"].as_f64().filter(|&it| it != major).map(|it| major / (major - it));
    let flattening = shape["inverse_flattening"].as_f64().or(by_axes).unwrap_or(0.0);
    let mut earth = vec![named(
        "DATUM",
        datum,
        &[named("ELLIPSOID", shape, &[format!("{major},{flattening}")])],
    )];
    earth.extend(
        datum.get("prime_meridian").map(|it| named("PRIMEM", it, &[it["longitude"].to_string()])),
    );
    let Some(conversion) = json.get("conversion") else { return named("GEOGCRS", base, &earth) };
    let parameters = conversion["parameters"].as_array().into_iter().flatten();
    let parameters =
        parameters.map(|it| named("PARAMETER", it, &[it["value"].to_string(), unit(&it["unit"])]));
    let method: Vec<String> =
        [named("METHOD", &conversion["method"], &[])].into_iter().chain(parameters).collect();
    let axis = |name: &str| {
        format!(r#"AXIS["{name}",{name},{}]"#, unit(&json["coordinate_system"]["axis"][0]["unit"]))
    };
    let parts = [named("BASEGEOGCRS", base, &earth), named("CONVERSION", conversion, &method)];
    named(
        "PROJCRS",
        json,
        &[&parts[..], &["CS[Cartesian,2]".into(), axis("east"), axis("north")]].concat(),
    )
}
