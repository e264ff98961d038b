import assert from "node:assert/strict";
import test from "node:test";
import { setImmediate as settle } from "node:timers/promises";

const TOKENS = ["open-sesame", "сезам-откройся", "open sesame", " spaces around ", "größe&token=%"];
let copies = 0;

// A fresh copy of the module, with `serve` in place of the service.
async function start(serve) {
  const stored = new Map(), problems = [];
  const define = (name, value) => Object.defineProperty(globalThis, name, { value, configurable: true });
  define("location", { href: "http://127.0.0.1:8000/#drive" });
  define("sessionStorage", { getItem: (key) => stored.get(key), setItem: (key, value) => stored.set(key, value) });
  define("fetch", async (url, options) => serve(url, options));
  const api = await import(`../../bci_online/service/web/static/api.js?copy=${copies++}`);
  api.on("problem", (problem) => problem && problems.push(problem));
  return { api, stored, problems };
}

const json = (body, status = 200) => new Response(JSON.stringify(body), { status });
const statusOf = (name) => ({ type: "status", profile: name ? { name } : null });
const guard = (token) => (url, { headers }) => {
  const given = headers.get("Authorization")?.slice("Bearer ".length) ?? url.searchParams.get("token");
  return given === token ? json(statusOf()) : json({ detail: "Wrong." }, 401);
};

test("any token gets through, and so does one with a stray space", async () => {
  for (const [token, typed] of [...TOKENS.map((one) => [one, one]), ["open-sesame", "open-sesame "]]) {
    const { api } = await start(guard(token));
    assert.equal(await api.unlock(typed), true, typed);
    assert.ok(await api.quietly("GET", "status"), typed);
  }
});

test("a wrong token is not kept, so it cannot lock the tab", async () => {
  const { api, stored, problems } = await start(guard("open-sesame"));
  assert.equal(await api.unlock("пароль "), false);
  assert.deepEqual([stored.size, problems.length], [0, 1]);
  assert.equal(await api.unlock("open-sesame"), true);
});

test("every kind of failure is put into words", async () => {
  for (const [serve, words] of [
    [() => json({ detail: "Give 16 names.", setting: "channel_names" }, 400), /^Give 16 names.$/],
    [() => json({ detail: [{ loc: ["body", "trials"], msg: "Too few" }] }, 422), /^trials: Too few.$/],
    [() => new Response("Internal Server Error", { status: 500 }), /status 500/],
    [() => Promise.reject(new TypeError("Failed to fetch")), /did not answer/],
  ]) {
    const { api, problems } = await start(serve);
    assert.equal(await api.call("POST", "resume"), null);
    assert.match(problems[0].detail, words);
  }
});

test("a call that is under way is not sent twice, but a change back is sent", async () => {
  const sent = [];
  const { api } = await start((url, { body }) => sent.push(JSON.parse(body).scheme) && json(statusOf()));
  await Promise.all(["scan", "scan", "direct", "scan"].map((scheme) => api.call("PUT", "scheme", { scheme })));
  await api.call("PUT", "scheme", { scheme: "scan" });
  assert.deepEqual(sent, ["scan", "direct", "scan", "scan"]);
});

test("a late answer about the last person is never shown", async () => {
  const answers = [], shown = [];
  const { api } = await start(() => new Promise((resolve) => answers.push(resolve)));
  api.follow("profile", (status) => status.profile, (profile) => shown.push(profile));
  for (const name of ["Ann", "Ann", "Bob"]) api.receive(statusOf(name));
  assert.equal(answers.length, 2);
  answers[1](json("of Bob"));
  answers[0](json("of Ann"));
  while (shown.length < 2) await settle();
  for (let turn = 0; turn < 20; turn++) await settle();
  assert.deepEqual(shown, [null, "of Bob"]);
});

test("what could not be fetched is asked for again", async () => {
  let tries = 0, shown;
  const { api } = await start(() => (++tries < 3 ? json({}, 500) : json(["Ann"])));
  api.follow("profiles", () => "", (names) => (shown = names));
  for (let turn = 0; turn < 1000 && !shown; turn++) {
    api.receive(statusOf());
    await settle();
  }
  assert.deepEqual([tries, shown], [3, ["Ann"]]);
});
