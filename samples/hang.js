// A server that hangs on one sign-up, which it sends itself. Find out why, without restarting it:
//   node samples/hang.js &
//   smiley attach $! --for 2s
const { createServer, get } = require("node:http");

const NAME = /^([a-z]+ ?)*$/i;

function isName(text) {
  return NAME.test(text);
}

function signUp(request, response) {
  const name = new URL(request.url, "http://localhost").searchParams.get("name");
  response.end(isName(name) ? "Welcome" : "That is no name");
}

const server = createServer(signUp).listen(0, "127.0.0.1", () => {
  get(`http://127.0.0.1:${server.address().port}/?name=Maximiliana Wolfeschlegelsteinhausenbergerdorff 3rd`);
});
