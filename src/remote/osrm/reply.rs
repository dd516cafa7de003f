//! What OSRM's route service answers.
//!
//! No text of the server's is passed on, since it may repeat the URL with its key.

use serde::Deserialize;
use ureq::http::StatusCode;

use crate::graph::Point;
use crate::remote::{Directions, Fault, Reply, Request};

#[derive(Deserialize)]
struct Body {
    code: String,
    message: Option<String>,
    routes: Option<Vec<Route>>,
}

#[derive(Deserialize)]
struct Route {
    duration: f64,
    geometry: Option<Line>,
    #[serde(default)]
    legs: Vec<Leg>,
}

#[derive(Deserialize)]
struct Line {
    coordinates: Vec<[f64; 2]>,
}

#[derive(Deserialize)]
struct Leg {
    annotation: Option<Annotation>,
}

#[derive(Deserialize)]
struct Annotation {
    #[serde(default)]
    duration: Vec<f64>,
}

/// OSRM's codes for a request that it will never accept, with what to do.
const REFUSALS: [(&str, &str); 8] = [
    ("InvalidUrl", "check the URL's path"),
    ("InvalidService", "check the URL's path"),
    ("InvalidVersion", "check the URL's path"),
    ("InvalidQuery", "it does not know one of the URL's parameters"),
    ("InvalidOptions", "check the URL's parameters"),
    ("InvalidValue", "check the URL's parameters"),
    ("TooBig", "the request passes one of its limits"),
    ("DisabledDataset", "it must be started with route geometry"),
];

/// Reads the body of a reply whose status is not one of a passing fault.
pub(super) fn read(status: StatusCode, body: &[u8], request: &Request) -> Result<Reply, Fault> {
    let malformed = |flaw: &str| Fault::passing(format!("the reply is malformed: {flaw}"));
    let body = match serde_json::from_slice::<Body>(body) {
        Ok(body) => body,
        Err(_) if !status.is_success() => return Err(refusal(status)),
        Err(error) if error.is_data() => return Err(malformed("it is not OSRM's form of a route")),
        Err(_) => return Err(malformed("it is not JSON")),
    };
    match body.code.as_str() {
        "Ok" if status.is_success() => {
            let route = body.routes.into_iter().flatten().next();
            Ok(Reply::Route(directions(
                route.ok_or_else(|| malformed("it has no route"))?,
                request,
            )))
        }
        // Only the message tells which end is at fault.
        "NoSegment" if body.message.is_some_and(|text| text.ends_with("coordinate 0")) => {
            Ok(Reply::NoStart)
        }
        "NoRoute" | "NoSegment" => Ok(Reply::NoRoute),
        code => Err(match REFUSALS.iter().find(|(known, _)| *known == code) {
            Some((code, advice)) => Fault::lasting(format!("it answers {code}; {advice}")),
            None if status.is_success() => malformed("its code is none of OSRM's"),
            None => refusal(status),
        }),
    }
}

fn refusal(status: StatusCode) -> Fault {
    let advice = match status.as_u16() {
        300..=399 => {
            "; redirects are not followed, since they could pass the key on: give the new URL"
        }
        401 | 403 => "; check the key",
        404 => "; check the URL's path",
        _ => "",
    };
    Fault::lasting(format!("it answers HTTP {status}{advice}"))
}

/// Servers that only imitate OSRM may leave out the line or the segments' times.
fn directions(route: Route, request: &Request) -> Directions {
    let points = route.geometry.map_or_else(
        || vec![request.from, request.to],
        |line| line.coordinates.into_iter().map(|[x, y]| Point::new(x, y)).collect(),
    );
    let annotations = route.legs.into_iter().filter_map(|leg| leg.annotation);
    let mut segments: Vec<f64> = annotations.flat_map(|annotation| annotation.duration).collect();
    if segments.len() + 1 != points.len() {
        segments.clear();
    }
    Directions::new(route.duration, points).with_segments(segments)
}
