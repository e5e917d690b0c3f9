// How Changesets writes a changelog: each changeset as it stands, so that it may hold a list and
// paragraphs, and with no commit hashes.

module.exports = {
  getReleaseLine: async ({ summary }) => `${summary}\n`,
  getDependencyReleaseLine: async (_, updated) =>
    updated.map(({ name, newVersion }) => `- Needs \`${name}\` ${newVersion}.\n`).join(''),
}
