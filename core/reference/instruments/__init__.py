"""What is traded: each commodity has a code, and a specification that is kept in versions."""
