const OLDEST = { major: 20, minor: 19 };

/** An older Node would otherwise fail deep inside a library, with a message that does not name the cause. */
export function requireSupportedNode() {
  const [major, minor] = process.versions.node.split('.').map(Number);
  if (major > OLDEST.major || (major === OLDEST.major && minor >= OLDEST.minor)) return;
  console.error(`Tidings needs Node.js ${OLDEST.major}.${OLDEST.minor} or later; this is ${process.versions.node}.`);
  process.exit(1);
}
