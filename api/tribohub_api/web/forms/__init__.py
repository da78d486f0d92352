"""Forms, made from what a process declares of its inputs."""
