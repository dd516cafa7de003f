//! An HTTP server on the loopback interface, which answers as a test tells it to.

use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

/// A longitude and a latitude.
pub type Position = [f64; 2];

/// A whole HTTP response. Each of `headers` ends in a line break.
pub fn http(status: u16, headers: &str, body: &str) -> String {
    format!("HTTP/1.1 {status} Said\r\n{headers}Content-Length: {}\r\n\r\n{body}", body.len())
}

/// OSRM's reply for a line, with each segment's seconds.
pub fn route(line: &[Position], seconds: &[f64]) -> String {
    let whole: f64 = seconds.iter().sum();
    let geometry = format!(r#"{{"type":"LineString","coordinates":{line:?}}}"#);
    let legs = format!(r#"[{{"annotation":{{"duration":{seconds:?}}}}}]"#);
    let route = format!(r#"{{"duration":{whole},"geometry":{geometry},"legs":{legs}}}"#);
    http(200, "", &format!(r#"{{"code":"Ok","routes":[{route}]}}"#))
}

pub fn refusal(code: &str, message: &str) -> String {
    http(400, "", &format!(r#"{{"message":"{message}","code":"{code}"}}"#))
}

/// The two ends that a request's path names, and the heading at the first.
pub fn trip(path: &str) -> ([Position; 2], Option<f64>) {
    let (path, parameters) = path.split_once('?').unwrap();
    let numbers = path.rsplit('/').next().unwrap().split([',', ';']);
    let numbers: Vec<f64> = numbers.map(|number| number.parse().unwrap()).collect();
    let bearing = parameters.split_once("bearings=").and_then(|found| found.1.split_once(','));
    let ends = [[numbers[0], numbers[1]], [numbers[2], numbers[3]]];
    (ends, bearing.map(|found| found.0.parse().unwrap()))
}

pub struct Server {
    pub url: String,
    heads: Arc<Mutex<Vec<String>>>,
    stopped: Arc<AtomicBool>,
}

impl Server {
    /// `answer` gets each request's number from 0 and its path, and gives the bytes to send. After
    /// a response that is empty or says `Connection: close`, the server hangs up.
    pub fn start(answer: impl Fn(usize, &str) -> String + Send + Sync + 'static) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let server = Self { url, heads: Arc::default(), stopped: Arc::default() };
        let (heads, stopped, answer) =
            (server.heads.clone(), server.stopped.clone(), Arc::new(answer));
        std::thread::spawn(move || {
            for stream in listener.incoming().take_while(|_| !stopped.load(Ordering::SeqCst)) {
                let (heads, answer) = (heads.clone(), answer.clone());
                std::thread::spawn(move || converse(&stream.ok()?, &heads, &*answer));
            }
        });
        server
    }

    /// Every request so far, with its headers.
    pub fn requests(&self) -> Vec<String> {
        self.heads.lock().unwrap().clone()
    }
}

fn converse(
    mut stream: &TcpStream,
    heads: &Mutex<Vec<String>>,
    answer: &dyn Fn(usize, &str) -> String,
) -> Option<()> {
    let mut reader = BufReader::new(stream);
    loop {
        // Anything but a GET, such as a TLS handshake, gets what a plain web server would say.
        if !reader.fill_buf().ok()?.starts_with(b"G") {
            return stream.write_all(http(400, "", "").as_bytes()).ok();
        }
        let mut head = String::new();
        while !head.ends_with("\r\n\r\n") {
            reader.read_line(&mut head).ok().filter(|&length| length > 0)?;
        }
        let mut heads = heads.lock().unwrap();
        let number = heads.len();
        heads.push(head.clone());
        drop(heads);
        let response = answer(number, head.split(' ').nth(1)?);
        stream.write_all(response.as_bytes()).ok()?;
        if response.is_empty() || response.contains("Connection: close") {
            return None;
        }
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.stopped.store(true, Ordering::SeqCst);
        // This wakes the thread that waits for connections.
        let _ = TcpStream::connect(self.url.trim_start_matches("http://"));
    }
}
