//! JetStream's object store, with each object named by the hash of its content.

use std::io::Seek;
use std::time::Duration;

use async_nats::jetstream::object_store::{self, InfoErrorKind, ObjectStore};
use async_nats::{HeaderMap, Message};
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};

use super::{Cluster, FILES};
use crate::cache::{Digest, SealedFile};
use crate::judging::Judge;
use crate::service::runtime::blocking;
use crate::util::error::{Doing, Error, Result};

/// How long a download may stand still.
const STALL: Duration = Duration::from_secs(20);

/// The header of a message whose body is too large for NATS, and is in the store instead.
const BODY: &str = "Judge-Body";

pub struct FileStore {
    store: ObjectStore,
    /// The size of the messages that a file is cut into.
    chunk: usize,
}

impl Cluster {
    /// The store, made if need be.
    pub(super) async fn files(&self) -> Result<FileStore> {
        let chunk = (self.client.max_payload() / 2).min(128 << 10);
        if let Ok(store) = self.jetstream.get_object_store(FILES).await {
            return Ok(FileStore { store, chunk });
        }
        let config = object_store::Config {
            bucket: FILES.to_owned(),
            ..Default::default()
        };
        let made = self.jetstream.create_object_store(config).await;
        made.map(|store| FileStore { store, chunk })
            .doing(format_args!("open {FILES}"))
    }

    /// Returns once a stream has stored the message, however large it is.
    pub(super) async fn store(&self, subject: String, mut body: Vec<u8>) -> Result<()> {
        let mut headers = HeaderMap::new();
        if body.len() > self.client.max_payload() / 2 {
            let digest = self.files().await?.put_bytes(&body).await?;
            headers.insert(BODY, digest.to_string());
            body = Vec::new();
        }
        let sent = (self.jetstream).publish_with_headers(subject, headers, body.into());
        let stored = sent.await.doing("send to NATS")?;
        stored.await.map(drop).doing("store in NATS")
    }

    /// The body that [`Cluster::store`] was given.
    pub(super) async fn body(&self, message: &Message) -> Result<Vec<u8>> {
        match body_in_store(message) {
            Some(digest) => self.files().await?.bytes(digest).await,
            None => Ok(message.payload.to_vec()),
        }
    }

    /// Takes a message off its work queue. If that fails it comes again, which costs only time.
    pub(super) async fn acknowledge(&self, message: &async_nats::jetstream::Message) {
        if message.double_ack().await.is_ok()
            && let Some(digest) = body_in_store(message)
            && let Ok(files) = self.files().await
        {
            let _ = files.store.delete(digest.to_string()).await;
        }
    }
}

fn body_in_store(message: &Message) -> Option<Digest> {
    Digest::parse(message.headers.as_ref()?.get(BODY)?.as_str())
}

impl FileStore {
    /// Stores `content`, whose hash is `digest`, unless it is there.
    pub async fn put(&self, digest: Digest, mut content: impl AsyncRead + Unpin) -> Result<()> {
        let name = digest.to_string();
        match self.store.info(&name).await {
            Ok(found) if !found.deleted => return Ok(()),
            Err(cause) if cause.kind() != InfoErrorKind::NotFound => {
                return Err(cause).doing("look into NATS's object store");
            }
            _ => {}
        }
        let described = object_store::ObjectMetadata {
            name,
            chunk_size: Some(self.chunk),
            ..Default::default()
        };
        let stored = self.store.put(described, &mut content).await;
        stored.map(drop).doing("put a file into NATS")
    }

    pub async fn put_bytes(&self, bytes: &[u8]) -> Result<Digest> {
        let digest = Digest::of_bytes(bytes);
        self.put(digest, bytes).await.map(|()| digest)
    }

    pub async fn bytes(&self, digest: Digest) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.download(digest, &mut bytes).await.map(|()| bytes)
    }

    /// The file of this hash in the judge's cache, fetched if it is not there.
    pub async fn keep(&self, digest: Digest, judge: &Judge) -> Result<SealedFile> {
        let (cache, to_look) = (judge.cache.clone(), judge.cache.clone());
        if let Some(blob) = blocking(move || to_look.blob(digest)).await? {
            return Ok(blob);
        }
        let aside = cache.nameless_file().doing("make a file in the cache")?;
        let mut aside = tokio::fs::File::from_std(aside);
        self.download(digest, &mut aside).await?;
        let mut aside = aside.into_std().await;
        blocking(move || {
            aside.rewind().doing("read a fetched file")?;
            cache.put_blob(aside)
        })
        .await
    }

    /// Fails unless what arrived has the hash `digest`.
    async fn download(&self, digest: Digest, mut into: impl AsyncWrite + Unpin) -> Result<()> {
        let (name, mut hasher) = (digest.to_string(), blake3::Hasher::new());
        let fetch = format!("fetch the file {name} from NATS");
        let mut object = self.store.get(&name).await.doing(&fetch)?;
        let mut piece = vec![0; 256 << 10];
        let is_sound = loop {
            let read = tokio::time::timeout(STALL, object.read(&mut piece)).await;
            match read.doing(&fetch)? {
                Ok(0) => break hasher.finalize().to_hex().as_str() == name,
                Err(cause) if cause.kind() == std::io::ErrorKind::InvalidData => break false,
                read => {
                    let piece = &piece[..read.doing(&fetch)?];
                    hasher.update(piece);
                    into.write_all(piece).await.doing("write a fetched file")?;
                }
            }
        };
        if !is_sound {
            // So that its owner stores it anew.
            let _ = self.store.delete(&name).await;
            let message = format!("the file {name} in NATS does not have that hash");
            return Err(Error::judge(message).help("rejudge, which reads and sends it again"));
        }
        into.flush().await.doing("write a fetched file")
    }
}
