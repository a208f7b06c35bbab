"""How much time and memory a fit takes."""
