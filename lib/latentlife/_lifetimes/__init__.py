"""The lifetime model, log T = x'β + σε. Start with `likelihood`, then `solver`, which runs `algorithms`."""
