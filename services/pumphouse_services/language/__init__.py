"""Text, numbers and units as a reader wants them: in English, Russian or Ukrainian."""
