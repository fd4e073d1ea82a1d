// Stands in for node:util. The checks ask only for the essence of a media type that is valid.
export class MIMEType {
  constructor(value) {
    this.essence = value.split(';')[0].trim().toLowerCase();
  }
}
