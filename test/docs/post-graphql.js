const response = await fetch(`${process.env.TIDINGS_URL}/graphql`, {
  method: 'POST',
  headers: { authorization: `Bearer ${process.env.TIDINGS_TOKEN}`, 'content-type': 'application/json' },
  body: process.argv[2],
});
const answer = await response.json();
console.log(JSON.stringify(answer));
if (!response.ok || answer.errors) process.exitCode = 1;
