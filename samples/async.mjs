// Builds a feed from a slow service. It takes seconds, yet computes almost nothing. Find out why:
//   smiley run samples/async.mjs
//   smiley waits
//   smiley diagnose
import { setTimeout as sleep } from "node:timers/promises";

const LATENCY_MS = 15;
const AUTHORS = ["Ada", "Barbara", "Edsger", "Grace", "Niklaus"];

async function fetchPosts() {
  await sleep(LATENCY_MS);
  return Array.from({ length: 100 }, (_, id) => ({ id, authorId: id % AUTHORS.length }));
}

async function fetchAuthor(id) {
  await sleep(LATENCY_MS);
  return { id, name: AUTHORS[id] };
}

async function buildFeed() {
  const feed = [];
  for (const post of await fetchPosts()) {
    const author = await fetchAuthor(post.authorId);
    feed.push(`#${post.id} by ${author.name}`);
  }
  return feed;
}

const feed = await buildFeed();
console.log(`${feed.length} posts, from "${feed[0]}" to "${feed.at(-1)}"`);
