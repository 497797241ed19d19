//! A run in the background, and a plain HTTP client for it.

use crate::support::{Dir, undo_nohup};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use serde_json::Value;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

/// Long enough for any machine: it only turns a hang into a failure.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Running {
    pub child: Child,
    err: Arc<Mutex<String>>,
    reader: Option<JoinHandle<()>>,
}

impl Running {
    pub fn start(dir: &Dir, line: &str) -> Running {
        Running::of(dir.command(line))
    }

    pub fn of(mut command: Command) -> Running {
        undo_nohup(&mut command);
        let mut child =
            command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
        let (lines, err) =
            (BufReader::new(child.stderr.take().unwrap()).lines(), Arc::new(Mutex::new(String::new())));
        let text = err.clone();
        let reader = std::thread::spawn(move || {
            lines.for_each(|line| *text.lock().unwrap() += &(line.unwrap() + "\n"))
        });
        Running { child, err, reader: Some(reader) }
    }

    pub fn err(&self) -> String {
        self.err.lock().unwrap().clone()
    }

    #[track_caller]
    pub fn until<T>(&self, mut found: impl FnMut() -> Option<T>) -> T {
        let started = Instant::now();
        loop {
            let has_ended = self.reader.as_ref().is_none_or(JoinHandle::is_finished);
            if let Some(found) = found() {
                return found;
            }
            assert!(!has_ended && started.elapsed() < PATIENCE, "it never happened:\n{}", self.err());
            std::thread::sleep(Duration::from_millis(3));
        }
    }

    #[track_caller]
    pub fn says(&self, text: &str) {
        self.until(|| self.err().contains(text).then_some(()));
    }

    #[track_caller]
    pub fn address(&self) -> String {
        self.until(|| Some(self.err().split_once("serving on http://")?.1.lines().next()?.to_owned()))
    }

    #[track_caller]
    pub fn client(&self) -> Client {
        Client::connect(&self.address()).unwrap()
    }

    /// Waits until the served results are for this many updates.
    #[track_caller]
    pub fn reaches(&self, position: usize) -> Client {
        let mut client = self.client();
        let found = self.until(|| {
            let status = client.send("GET /v1/status", &[], "").ok()?.json();
            status["position"].as_u64().filter(|&own| own >= position as u64)
        });
        assert_eq!(found, position as u64, "{}", self.err());
        client
    }

    /// Waits for the end, and checks the exit status and that standard error holds `text`.
    #[track_caller]
    pub fn ended(mut self, status: i32, text: &str) -> String {
        self.until(|| self.reader.as_ref().unwrap().is_finished().then_some(()));
        let (code, err) = (self.child.wait().unwrap().code(), self.err());
        assert!(
            code == Some(status) && err.contains(text),
            "wanted {status} and `{text}`, got {code:?} and:\n{err}"
        );
        err
    }

    pub fn signal(self, signal: Signal) -> Running {
        kill(Pid::from_raw(self.child.id() as i32), signal).unwrap();
        self
    }

    #[track_caller]
    pub fn stop(self) -> String {
        self.signal(Signal::SIGTERM).ended(0, "")
    }

    /// It must not have ended by itself.
    #[track_caller]
    pub fn kill(mut self) {
        self.child.kill().unwrap();
        assert_eq!(self.child.wait().unwrap().code(), None, "{}", self.err());
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

pub struct Client {
    pub stream: BufReader<TcpStream>,
    address: String,
    /// What has arrived of a feed.
    events: String,
}

#[derive(Debug)]
pub struct Response {
    pub status: u16,
    pub head: String,
    pub body: String,
}

impl Response {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.body).unwrap_or_else(|_| panic!("{self:?}"))
    }

    #[track_caller]
    pub fn ok(&self) -> Value {
        assert_eq!(self.status, 200, "{self:?}");
        self.json()
    }

    #[track_caller]
    pub fn refused(&self, status: u16, text: &str) {
        assert!(self.status == status && self.json()["error"].as_str().unwrap().contains(text), "{self:?}");
    }
}

impl Client {
    pub fn connect(address: &str) -> io::Result<Client> {
        let stream = TcpStream::connect(address)?;
        stream.set_read_timeout(Some(PATIENCE))?;
        stream.set_nodelay(true)?;
        Ok(Client { stream: BufReader::new(stream), address: address.into(), events: String::new() })
    }

    pub fn write(&mut self, text: &str) -> io::Result<()> {
        self.stream.get_mut().write_all(text.as_bytes())
    }

    /// `request` is a method and a path.
    pub fn send(&mut self, request: &str, headers: &[&str], body: &str) -> io::Result<Response> {
        let mut text = format!("{request} HTTP/1.1\r\n");
        let usual = [format!("Host: {}", self.address), format!("Content-Length: {}", body.len())];
        let is_given = |usual: &&String| {
            headers.iter().any(|header| header.get(..5) == usual.get(..5) && !header.contains("Encoding"))
        };
        for header in
            usual.iter().filter(|usual| !is_given(usual)).map(String::as_str).chain(headers.iter().copied())
        {
            text += &format!("{header}\r\n");
        }
        self.write(&format!("{text}\r\n{body}"))?;
        self.response()
    }

    pub fn response(&mut self) -> io::Result<Response> {
        let mut head = String::new();
        while !head.ends_with("\r\n\r\n") {
            if self.stream.read_line(&mut head)? == 0 {
                return Err(io::ErrorKind::UnexpectedEof.into());
            }
        }
        let length = head.lines().find_map(|line| line.strip_prefix("content-length: ")?.parse().ok());
        let mut body = vec![0; length.unwrap_or(0)];
        self.stream.read_exact(&mut body)?;
        Ok(Response { status: head[9..12].parse().unwrap(), head, body: String::from_utf8(body).unwrap() })
    }

    pub fn get(&mut self, path: &str) -> Response {
        self.send(&format!("GET {path}"), &[], "").unwrap()
    }

    pub fn post(&mut self, rows: &str) -> Response {
        self.send("POST /v1/updates", &[], rows).unwrap()
    }

    pub fn post_once(&mut self, key: &str, rows: &str) -> io::Result<Response> {
        self.send("POST /v1/updates", &[&format!("Idempotency-Key: {key}")], rows)
    }

    /// The first line and the data of a feed's next event, or `None` at its end.
    pub fn event(&mut self) -> Option<(String, Value)> {
        loop {
            while let Some(end) = self.events.find("\n\n") {
                let event: String = self.events.drain(..end + 2).collect();
                if let Some((first, data)) = event.split_once("\ndata: ") {
                    return Some((first.into(), serde_json::from_str(data).unwrap()));
                }
            }
            let mut size = String::new();
            self.stream.read_line(&mut size).ok()?;
            let mut chunk =
                vec![0; usize::from_str_radix(size.trim(), 16).ok().filter(|&size| size > 0)? + 2];
            self.stream.read_exact(&mut chunk).ok()?;
            self.events += str::from_utf8(&chunk[..chunk.len() - 2]).unwrap();
        }
    }

    pub fn metric(&mut self, name: &str) -> f64 {
        let text = self.get("/metrics").body;
        text.lines()
            .find_map(|line| line.strip_prefix(name)?.strip_prefix(' ')?.parse().ok())
            .unwrap_or_else(|| panic!("{text}"))
    }
}
