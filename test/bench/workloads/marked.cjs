// Renders the CommonMark specification, or as many characters of it as the second argument says.
const { text } = require("commonmark-spec");
const { marked } = require("./vendor/marked.js");

const source = text.slice(0, process.argv[3]);
let characters = 0;
for (let round = 0; round < Number(process.argv[2]); round++) characters += marked.parse(source).length;
console.log(characters);
