"""One command for each fitted file that the package ships. The product never imports this."""
