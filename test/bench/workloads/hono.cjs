// Little but awaits: Hono answers requests in memory, through its own middleware, all of it counted.
const { Hono } = require("hono");
const { cors } = require("hono/cors");
const { secureHeaders } = require("hono/secure-headers");

const app = new Hono().use(cors(), secureHeaders());
const find = async (id) => ({ id, name: `Product ${id}` });
app.get("/products/:id", async (context) => context.json(await find(context.req.param("id"))));
app.post("/orders", async (context) => context.json({ lines: (await context.req.json()).length }, 201));

(async () => {
  for (let round = 0; round < Number(process.argv[2]); round++) {
    await (await app.request(`/products/${round}`)).json();
    if (round % 4 === 0) await (await app.request("/orders", { method: "POST", body: "[1, 2, 3]" })).json();
  }
})();
