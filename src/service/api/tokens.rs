//! Authentication: the operator's and the submitter's bearer tokens, and what each permits.

use std::sync::Arc;

use axum::extract::FromRequestParts;
use axum::http::header;
use axum::http::request::Parts;

use super::refusal::{ErrorCode, Refusal};
use crate::service::Service;
use crate::service::cluster::random_name;
use crate::util::error::{Error, Result};

const OPERATOR: &str = "JUDGE_TOKEN";
const SUBMITTER: &str = "JUDGE_SUBMIT_TOKEN";

#[derive(Clone)]
pub struct BearerTokens {
    pub operator: BearerToken,
    pub submitter: Option<BearerToken>,
}

#[derive(Clone)]
pub struct BearerToken {
    text: String,
    is_made: bool,
}

/// Whose token a request bears. A request with none is refused.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TokenRole {
    Operator,
    /// May hand in, and read a result by its id, without secret test data.
    Submitter,
}

/// A request with the operator's token.
pub struct Operator;

impl BearerTokens {
    /// From the environment. With no operator's token there, those that are missing are made.
    pub fn from_environment() -> Result<Self> {
        let (operator, submitter) = match (
            BearerToken::given(OPERATOR)?,
            BearerToken::given(SUBMITTER)?,
        ) {
            (Some(operator), submitter) => (operator, submitter),
            (None, Some(submitter)) => (BearerToken::made()?, Some(submitter)),
            (None, None) => (BearerToken::made()?, Some(BearerToken::made()?)),
        };
        if submitter.as_ref().is_some_and(|it| it.is(&operator.text)) {
            let message = format!("{SUBMITTER} is the same as {OPERATOR}");
            return Err(Error::usage(message).help("give each its own value"));
        }
        Ok(BearerTokens {
            operator,
            submitter,
        })
    }

    fn role_of(&self, text: &str) -> Option<TokenRole> {
        match &self.submitter {
            _ if self.operator.is(text) => Some(TokenRole::Operator),
            Some(submitter) if submitter.is(text) => Some(TokenRole::Submitter),
            _ => None,
        }
    }
}

impl BearerToken {
    fn given(variable: &str) -> Result<Option<Self>> {
        let value = std::env::var_os(variable).unwrap_or_default();
        // A token that was read from a file often ends in a line break.
        let text = value.to_string_lossy().trim().to_owned();
        if !text.bytes().all(|byte| byte.is_ascii_graphic()) {
            let message = format!("{variable} has a space or a character that is not ASCII");
            return Err(Error::usage(message).help("make one with `openssl rand -hex 16`"));
        }
        let is_made = false;
        Ok((!text.is_empty()).then_some(BearerToken { text, is_made }))
    }

    fn made() -> Result<Self> {
        let (text, is_made) = (random_name()?, true);
        Ok(BearerToken { text, is_made })
    }

    /// Its text if it was made here. One that was given is never printed.
    pub fn to_print(&self) -> Option<&str> {
        self.is_made.then_some(&self.text)
    }

    /// BLAKE3's hashes compare in constant time.
    fn is(&self, text: &str) -> bool {
        blake3::hash(self.text.as_bytes()) == blake3::hash(text.as_bytes())
    }
}

impl FromRequestParts<Arc<Service>> for TokenRole {
    type Rejection = Refusal;

    async fn from_request_parts(
        parts: &mut Parts,
        service: &Arc<Service>,
    ) -> Result<Self, Refusal> {
        let value = parts.headers.get(header::AUTHORIZATION);
        let token = value
            .and_then(|value| value.to_str().ok()?.split_once(' '))
            .filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer"));
        let role = token.and_then(|(_, text)| service.settings.tokens.role_of(text.trim()));
        role.ok_or_else(|| {
            let message = token.map_or("the request has no token", |_| "the token is wrong");
            let help = "send the header `Authorization: Bearer TOKEN`";
            Refusal::saying(ErrorCode::Unauthorized, message, help)
        })
    }
}

impl FromRequestParts<Arc<Service>> for Operator {
    type Rejection = Refusal;

    async fn from_request_parts(
        parts: &mut Parts,
        service: &Arc<Service>,
    ) -> Result<Self, Refusal> {
        match TokenRole::from_request_parts(parts, service).await? {
            TokenRole::Operator => Ok(Operator),
            TokenRole::Submitter => Err(Refusal::saying(
                ErrorCode::Forbidden,
                "the submit-only token may not do this",
                "use the operator's token",
            )),
        }
    }
}
