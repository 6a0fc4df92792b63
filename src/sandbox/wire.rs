//! The messages between the judge and a helper, and their encoding on the socket.

use std::io::{self, IoSlice, IoSliceMut, Read};
use std::mem::MaybeUninit;
use std::os::fd::{BorrowedFd, OwnedFd};
use std::os::unix::net::UnixStream;

use rustix::io::retry_on_intr;
use rustix::net::{
    RecvAncillaryBuffer, RecvAncillaryMessage, RecvFlags, SendAncillaryBuffer,
    SendAncillaryMessage, SendFlags, recvmsg, sendmsg,
};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::ending::{Evidence, Stop};
use super::{Limits, Probe, Role, View};

/// The kernel passes at most 253 descriptors with one message.
const BATCH: usize = 250;

/// What the judge sends. A helper whose program has ended ignores all but `Run`.
#[derive(Serialize, Deserialize)]
pub enum Order {
    Run(Box<Request>),
    Probe,
    Stop(Stop),
}

/// What a helper answers: a probe if it was asked for one in time, and at last the reply.
#[derive(Serialize, Deserialize)]
pub enum News {
    Probed(Probe),
    Ended(Reply),
}

/// A run to do. Its descriptors are standard input, standard output, one for each of `pipes`, and
/// one for each of `files`.
#[derive(Serialize, Deserialize)]
pub struct Request {
    pub argv: Vec<String>,
    pub env: Vec<String>,
    pub view: View,
    pub limits: Limits,
    pub role: Role,
    /// The descriptor that each pipe is to be in the program.
    pub pipes: Vec<i32>,
    pub files: Vec<String>,
    pub collect: Vec<String>,
}

/// What the sandbox cannot do on this host.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Shortcomings {
    /// Those that can change a verdict.
    pub warnings: Vec<String>,
    /// Those that cannot.
    pub notes: Vec<String>,
}

/// A finished run. There is one descriptor for each of `files`.
#[derive(Serialize, Deserialize)]
pub struct Reply {
    pub evidence: Evidence,
    pub stderr: Vec<u8>,
    pub files: Vec<String>,
    pub listing: Vec<String>,
}

/// What a helper sends: once with the [`Shortcomings`] of the host when it is ready, then [`News`] of each request.
pub type Answer<T> = Result<T, String>;

/// Sends the two lengths, the message, and then one byte for each batch of descriptors.
pub fn send(socket: &UnixStream, message: &impl Serialize, fds: &[BorrowedFd]) -> io::Result<()> {
    let body = postcard::to_stdvec(message).map_err(io::Error::other)?;
    let lengths = [body.len(), fds.len()].map(|length| (length as u32).to_le_bytes());
    let bytes = [lengths.as_flattened(), &body].concat();
    // The first batch travels with the message, which makes the usual case one call.
    let mut batches = fds.chunks(BATCH);
    let mut sent = send_part(socket, &bytes, batches.next().unwrap_or_default())?;
    while sent < bytes.len() {
        sent += send_part(socket, &bytes[sent..], &[])?;
    }
    batches.try_for_each(|batch| send_part(socket, &[0], batch).map(drop))
}

/// Receives what [`send`] sent. A closed socket is [`io::ErrorKind::UnexpectedEof`].
pub fn receive<T: DeserializeOwned>(mut socket: &UnixStream) -> io::Result<(T, Vec<OwnedFd>)> {
    let mut fds = Vec::new();
    let mut lengths = [[0; 4]; 2];
    receive_part(socket, lengths.as_flattened_mut(), &mut fds)?;
    let [size, count] = lengths.map(|length| u32::from_le_bytes(length) as usize);
    let mut body = vec![0; size];
    socket.read_exact(&mut body)?;
    for _ in 1..count.div_ceil(BATCH) {
        receive_part(socket, &mut [0], &mut fds)?;
    }
    if fds.len() != count {
        return Err(io::Error::other("too many open files"));
    }
    Ok((postcard::from_bytes(&body).map_err(io::Error::other)?, fds))
}

fn send_part(socket: &UnixStream, bytes: &[u8], fds: &[BorrowedFd]) -> io::Result<usize> {
    let mut space = [MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(BATCH))];
    let mut control = SendAncillaryBuffer::new(&mut space);
    if !fds.is_empty() {
        control.push(SendAncillaryMessage::ScmRights(fds));
    }
    let bytes = [IoSlice::new(bytes)];
    Ok(retry_on_intr(|| {
        sendmsg(socket, &bytes, &mut control, SendFlags::NOSIGNAL)
    })?)
}

fn receive_part(
    mut socket: &UnixStream,
    bytes: &mut [u8],
    fds: &mut Vec<OwnedFd>,
) -> io::Result<()> {
    let mut space = [MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(BATCH))];
    let mut control = RecvAncillaryBuffer::new(&mut space);
    let received = retry_on_intr(|| {
        let mut bytes = [IoSliceMut::new(bytes)];
        recvmsg(socket, &mut bytes, &mut control, RecvFlags::CMSG_CLOEXEC)
    })?;
    for message in control.drain() {
        if let RecvAncillaryMessage::ScmRights(batch) = message {
            fds.extend(batch);
        }
    }
    socket.read_exact(&mut bytes[received.bytes..])
}
