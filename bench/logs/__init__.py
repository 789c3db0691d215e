"""What `quat-attitude estimate` costs on long text logs."""
