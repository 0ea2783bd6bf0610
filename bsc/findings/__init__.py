"""The story of a stream: a few findings, each of which pays for being stated. See docs/story.md."""
