// The address holds what is shown, as #problem=ID&submission=ID, so a reload or a link keeps it.
// A #token= in it is taken out at once. Users' text is only ever set as text; the two pieces of
// HTML, the statement and the result, are drawn by the server.
"use strict";
const $ = (id) => document.getElementById(id);
const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
const place = () => new URLSearchParams(location.hash.slice(1));
const address = (parameters) => "#" + new URLSearchParams(parameters);
let shown = { problem: null, leave: new AbortController() };

class Refused extends Error {}

async function call(path, options = {}) {
  const headers = { Authorization: "Bearer " + sessionStorage.token, ...options.headers };
  const reply = await fetch("api/v1/" + path, { ...options, headers });
  if (reply.ok) return reply;
  if (reply.status === 401) askForToken();
  const { error } = await reply.json().catch(() => ({}));
  if (!error) throw new Error(`status ${reply.status}`);
  throw new Refused(reply.status === 401 ? "The token is wrong." : `${error.message}; ${error.help}`);
}

function askForToken() {
  delete sessionStorage.token;
  $("desk").hidden = true;
  $("enter").hidden = false;
  $("problems").replaceChildren();
  $("token").focus();
}

// Runs a step of the page, and shows what went wrong with it.
async function attempt(step) {
  $("trouble").hidden = true;
  try {
    await step();
  } catch (error) {
    if (error.name === "AbortError") return;
    $("trouble").textContent =
      error instanceof Refused ? error.message : `The server cannot be reached (${error.message}).`;
    $("trouble").hidden = false;
  }
}

async function show() {
  const wanted = place();
  if (wanted.has("token")) {
    sessionStorage.token = wanted.get("token");
    wanted.delete("token");
    history.replaceState(null, "", address(wanted));
  }
  shown.leave.abort();
  const { signal } = (shown.leave = new AbortController());
  if (!sessionStorage.token) return askForToken();
  const { problems } = await (await call("problems", { signal })).json();
  const { id } = problems.find(({ id }) => id === wanted.get("problem")) ?? problems[0];
  $("problems").replaceChildren(...problems.map((problem) => make("a", {
    href: address({ problem: problem.id }),
    textContent: problem.title,
    ariaCurrent: problem.id === id ? "page" : null,
  })));
  if (shown.problem !== id) await showProblem(id, signal);
  $("result").replaceChildren();
  $("enter").hidden = $("live").hidden = true;
  $("desk").hidden = false;
  if (wanted.has("submission")) await showSubmission(wanted.get("submission"), signal);
}

async function showProblem(id, signal) {
  const problem = await (await call("problems/" + encodeURIComponent(id), { signal })).json();
  document.title = problem.title;
  $("limits").textContent = [
    `${problem.time_limit_ms / 1000} s`,
    `${Math.round(problem.memory_limit_kib / 1024)} MiB`,
    `${problem.max_score} points`,
  ].join(" · ");
  if (problem.statement_html) $("statement").innerHTML = problem.statement_html;
  else $("statement").replaceChildren(make("h1", { textContent: problem.title }));
  // Most statements quote their samples themselves.
  const quoted = [...$("statement").querySelectorAll("pre")].map((block) => block.textContent.trim());
  for (const [n, { input, answer }] of problem.samples.entries()) {
    if (quoted.includes(input.trim())) continue;
    const parts = [["h3", `Sample ${n + 1}`], ["p", "Input"], ["pre", input], ["p", "Answer"], ["pre", answer]];
    $("statement").append(...parts.map(([tag, textContent]) => make(tag, { textContent })));
  }
  $("language").replaceChildren(
    new Option("By extension", ""),
    ...problem.languages.map(({ id, name }) => new Option(name, id)),
  );
  shown.problem = id;
}

async function showSubmission(id, signal) {
  const path = "submissions/" + encodeURIComponent(id);
  // The stream ends early if the server restarts. The submission is safe, so ask again.
  for (;;) {
    try {
      if (await follow(path, signal)) break;
    } catch (error) {
      if (error instanceof Refused || signal.aborted) throw error;
    }
    setStatus("Reconnecting");
    await new Promise((wake) => setTimeout(wake, 1000));
  }
  const page = await (await call(path + "/html", { signal })).text();
  $("result").replaceChildren(...new DOMParser().parseFromString(page, "text/html").body.children);
  $("live").hidden = true;
}

function setStatus(status, waiting) {
  $("status").textContent = status;
  $("waiting").textContent = waiting ?? "";
  $("ticks").replaceChildren();
  $("live").hidden = false;
}

// Reads the events by hand, because EventSource cannot send a token. Returns whether it is done.
async function follow(path, signal) {
  const reply = await call(path + "/events", { signal });
  const reader = reply.body.pipeThrough(new TextDecoderStream()).getReader();
  for (let rest = ""; ; ) {
    const { done, value } = await reader.read();
    if (done) return false;
    const events = (rest + value).split("\n\n");
    rest = events.pop();
    for (const event of events) {
      const [, name, json] = event.match(/^event: ?(\w+)\ndata: ?([^\n]*)/) ?? [];
      if (name === "done") return true;
      const data = json && JSON.parse(json);
      if (name === "status") setStatus(data.status === "running" ? "Running" : "Queued", data.waiting);
      if (name === "test") {
        const { verdict } = data;
        $("ticks").append(make("span", { className: "badge " + verdict, textContent: verdict, title: data.name }));
      }
    }
  }
}

async function handIn() {
  const [file] = $("file").files;
  const { problem } = shown;
  const query = new URLSearchParams({ problem, filename: file.name, language: $("language").value });
  const body = await file.arrayBuffer().catch(() => {
    throw new Refused("The file has changed or moved since you chose it. Choose it again.");
  });
  const { id } = await (await call("submissions?" + query, { method: "POST", body })).json();
  $("file").value = "";
  location.hash = address({ problem, submission: id });
}

$("enter").onsubmit = (event) => {
  event.preventDefault();
  // A header takes only ASCII, and so does a token.
  sessionStorage.token = $("token").value.trim().replace(/[^!-~]/g, "?");
  attempt(show);
};
$("hand-in").onsubmit = async (event) => {
  event.preventDefault();
  $("submit").disabled = true;
  await attempt(handIn);
  $("submit").disabled = false;
};
onhashchange = () => attempt(show);
attempt(show);
